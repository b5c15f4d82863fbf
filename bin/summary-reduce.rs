mrgraph::entry_point!("summary-reduce");
