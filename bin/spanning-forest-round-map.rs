mrgraph::entry_point!("spanning-forest-round-map");
