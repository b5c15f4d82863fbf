mrgraph::entry_point!("diameter-round-reduce");
