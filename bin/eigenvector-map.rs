mrgraph::entry_point!("eigenvector-map");
