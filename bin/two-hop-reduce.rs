mrgraph::entry_point!("two-hop-reduce");
