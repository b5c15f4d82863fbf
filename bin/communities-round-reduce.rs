mrgraph::entry_point!("communities-round-reduce");
