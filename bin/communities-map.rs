mrgraph::entry_point!("communities-map");
