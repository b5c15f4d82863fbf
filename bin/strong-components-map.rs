mrgraph::entry_point!("strong-components-map");
