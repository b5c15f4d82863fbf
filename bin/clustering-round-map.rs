mrgraph::entry_point!("clustering-round-map");
