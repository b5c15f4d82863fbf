mrgraph::entry_point!("actor-rank-round-reduce");
