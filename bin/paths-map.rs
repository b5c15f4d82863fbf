mrgraph::entry_point!("paths-map");
