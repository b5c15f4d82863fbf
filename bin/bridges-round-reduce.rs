mrgraph::entry_point!("bridges-round-reduce");
