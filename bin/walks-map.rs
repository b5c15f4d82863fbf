mrgraph::entry_point!("walks-map");
