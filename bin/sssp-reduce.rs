mrgraph::entry_point!("sssp-reduce");
