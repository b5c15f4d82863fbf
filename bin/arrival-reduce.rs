mrgraph::entry_point!("arrival-reduce");
