mrgraph::entry_point!("betweenness-map");
