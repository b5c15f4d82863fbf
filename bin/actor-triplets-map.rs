mrgraph::entry_point!("actor-triplets-map");
