mrgraph::entry_point!("clustering-reduce");
