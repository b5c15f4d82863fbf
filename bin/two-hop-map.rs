mrgraph::entry_point!("two-hop-map");
