mrgraph::entry_point!("closeness-map");
