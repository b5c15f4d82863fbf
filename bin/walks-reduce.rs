mrgraph::entry_point!("walks-reduce");
