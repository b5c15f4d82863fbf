mrgraph::entry_point!("costars-round-map");
