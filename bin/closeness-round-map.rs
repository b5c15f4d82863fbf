mrgraph::entry_point!("closeness-round-map");
