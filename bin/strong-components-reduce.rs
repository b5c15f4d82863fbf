mrgraph::entry_point!("strong-components-reduce");
