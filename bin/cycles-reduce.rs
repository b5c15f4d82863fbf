mrgraph::entry_point!("cycles-reduce");
