mrgraph::entry_point!("suggest-map");
