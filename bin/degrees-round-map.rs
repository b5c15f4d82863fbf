mrgraph::entry_point!("degrees-round-map");
