mrgraph::entry_point!("suggest-reduce");
