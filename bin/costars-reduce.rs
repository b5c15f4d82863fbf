mrgraph::entry_point!("costars-reduce");
