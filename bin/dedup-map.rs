mrgraph::entry_point!("dedup-map");
