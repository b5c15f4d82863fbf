mrgraph::entry_point!("arrival-map");
