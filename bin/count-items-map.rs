mrgraph::entry_point!("count-items-map");
