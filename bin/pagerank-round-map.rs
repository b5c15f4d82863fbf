mrgraph::entry_point!("pagerank-round-map");
