mrgraph::entry_point!("actor-rank-round-map");
