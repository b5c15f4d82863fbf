mrgraph::entry_point!("walks-round-map");
