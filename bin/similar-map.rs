mrgraph::entry_point!("similar-map");
