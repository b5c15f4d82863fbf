mrgraph::entry_point!("actor-triplets-reduce");
