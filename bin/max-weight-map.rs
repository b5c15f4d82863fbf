mrgraph::entry_point!("max-weight-map");
