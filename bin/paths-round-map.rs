mrgraph::entry_point!("paths-round-map");
