mrgraph::entry_point!("sssp-round-reduce");
