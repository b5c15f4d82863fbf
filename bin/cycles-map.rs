mrgraph::entry_point!("cycles-map");
