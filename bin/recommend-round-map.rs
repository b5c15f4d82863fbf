mrgraph::entry_point!("recommend-round-map");
