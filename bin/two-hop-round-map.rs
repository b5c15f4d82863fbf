mrgraph::entry_point!("two-hop-round-map");
