mrgraph::entry_point!("cycles-round-map");
