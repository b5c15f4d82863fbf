mrgraph::entry_point!("strong-components-round-reduce");
