mrgraph::entry_point!("components-map");
