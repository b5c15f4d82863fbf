mrgraph::entry_point!("betweenness-reduce");
