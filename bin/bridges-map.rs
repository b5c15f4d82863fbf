mrgraph::entry_point!("bridges-map");
