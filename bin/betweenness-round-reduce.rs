mrgraph::entry_point!("betweenness-round-reduce");
