mrgraph::entry_point!("recommend-reduce");
