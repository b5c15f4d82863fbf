mrgraph::entry_point!("clustering-map");
