mrgraph::entry_point!("toposort-reduce");
