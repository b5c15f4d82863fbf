mrgraph::entry_point!("adjacency-map");
