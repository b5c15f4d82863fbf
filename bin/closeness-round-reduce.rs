mrgraph::entry_point!("closeness-round-reduce");
