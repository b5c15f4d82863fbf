mrgraph::entry_point!("strong-components-round-map");
