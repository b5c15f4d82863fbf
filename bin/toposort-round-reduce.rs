mrgraph::entry_point!("toposort-round-reduce");
