mrgraph::entry_point!("hits-map");
