mrgraph::entry_point!("summary-map");
