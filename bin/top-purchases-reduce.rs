mrgraph::entry_point!("top-purchases-reduce");
