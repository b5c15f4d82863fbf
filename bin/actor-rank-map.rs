mrgraph::entry_point!("actor-rank-map");
