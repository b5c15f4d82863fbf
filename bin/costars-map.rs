mrgraph::entry_point!("costars-map");
