mrgraph::entry_point!("communities-round-map");
