mrgraph::entry_point!("recommend-round-reduce");
