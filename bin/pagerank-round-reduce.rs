mrgraph::entry_point!("pagerank-round-reduce");
