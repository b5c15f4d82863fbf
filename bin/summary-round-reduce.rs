mrgraph::entry_point!("summary-round-reduce");
