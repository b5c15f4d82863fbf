mrgraph::entry_point!("suggest-round-map");
