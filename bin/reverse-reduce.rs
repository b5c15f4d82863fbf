mrgraph::entry_point!("reverse-reduce");
