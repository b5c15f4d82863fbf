mrgraph::entry_point!("sssp-map");
