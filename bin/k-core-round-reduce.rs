mrgraph::entry_point!("k-core-round-reduce");
