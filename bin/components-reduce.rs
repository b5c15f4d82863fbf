mrgraph::entry_point!("components-reduce");
