mrgraph::entry_point!("diameter-round-map");
