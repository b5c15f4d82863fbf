mrgraph::entry_point!("similar-round-reduce");
