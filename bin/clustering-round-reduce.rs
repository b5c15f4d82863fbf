mrgraph::entry_point!("clustering-round-reduce");
