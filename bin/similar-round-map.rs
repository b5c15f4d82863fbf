mrgraph::entry_point!("similar-round-map");
