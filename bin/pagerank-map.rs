mrgraph::entry_point!("pagerank-map");
