mrgraph::entry_point!("actor-rank-reduce");
