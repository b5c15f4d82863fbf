mrgraph::entry_point!("pagerank-reduce");
