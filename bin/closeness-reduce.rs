mrgraph::entry_point!("closeness-reduce");
