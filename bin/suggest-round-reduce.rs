mrgraph::entry_point!("suggest-round-reduce");
