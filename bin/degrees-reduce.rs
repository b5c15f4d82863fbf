mrgraph::entry_point!("degrees-reduce");
