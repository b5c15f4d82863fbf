mrgraph::entry_point!("eigenvector-reduce");
