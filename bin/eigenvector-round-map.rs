mrgraph::entry_point!("eigenvector-round-map");
