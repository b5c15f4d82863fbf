mrgraph::entry_point!("arrival-round-reduce");
