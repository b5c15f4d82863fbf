mrgraph::entry_point!("bridges-round-map");
