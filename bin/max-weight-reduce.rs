mrgraph::entry_point!("max-weight-reduce");
