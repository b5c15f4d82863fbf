mrgraph::entry_point!("top-purchases-map");
