mrgraph::entry_point!("similar-reduce");
