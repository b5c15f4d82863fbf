mrgraph::entry_point!("components-round-map");
