mrgraph::entry_point!("toposort-round-map");
