mrgraph::entry_point!("arrival-round-map");
