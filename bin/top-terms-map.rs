mrgraph::entry_point!("top-terms-map");
