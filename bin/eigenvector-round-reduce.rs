mrgraph::entry_point!("eigenvector-round-reduce");
