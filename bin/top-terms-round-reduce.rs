mrgraph::entry_point!("top-terms-round-reduce");
