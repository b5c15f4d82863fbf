mrgraph::entry_point!("sssp-round-map");
