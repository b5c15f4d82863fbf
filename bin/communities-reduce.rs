mrgraph::entry_point!("communities-reduce");
