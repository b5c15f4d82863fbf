mrgraph::entry_point!("k-core-reduce");
