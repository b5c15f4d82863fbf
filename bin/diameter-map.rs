mrgraph::entry_point!("diameter-map");
