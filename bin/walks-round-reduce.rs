mrgraph::entry_point!("walks-round-reduce");
