mrgraph::entry_point!("actor-triplets-round-reduce");
