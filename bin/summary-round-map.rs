mrgraph::entry_point!("summary-round-map");
