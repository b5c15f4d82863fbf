mrgraph::entry_point!("spanning-forest-map");
