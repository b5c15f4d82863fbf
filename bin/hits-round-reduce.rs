mrgraph::entry_point!("hits-round-reduce");
