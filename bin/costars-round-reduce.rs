mrgraph::entry_point!("costars-round-reduce");
