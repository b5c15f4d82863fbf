mrgraph::entry_point!("components-round-reduce");
