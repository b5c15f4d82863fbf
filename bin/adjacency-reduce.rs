mrgraph::entry_point!("adjacency-reduce");
