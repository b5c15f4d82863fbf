mrgraph::entry_point!("k-core-map");
