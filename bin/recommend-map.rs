mrgraph::entry_point!("recommend-map");
