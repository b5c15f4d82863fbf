mrgraph::entry_point!("cycles-round-reduce");
