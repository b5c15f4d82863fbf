mrgraph::entry_point!("hits-round-map");
