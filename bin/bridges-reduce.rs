mrgraph::entry_point!("bridges-reduce");
