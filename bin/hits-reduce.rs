mrgraph::entry_point!("hits-reduce");
