mrgraph::entry_point!("degrees-round-reduce");
