mrgraph::entry_point!("actor-triplets-round-map");
