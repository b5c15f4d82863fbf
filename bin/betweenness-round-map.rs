mrgraph::entry_point!("betweenness-round-map");
