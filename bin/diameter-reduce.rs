mrgraph::entry_point!("diameter-reduce");
