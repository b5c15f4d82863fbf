mrgraph::entry_point!("degrees-map");
