mrgraph::entry_point!("reverse-map");
