mrgraph::entry_point!("toposort-map");
