mrgraph::entry_point!("top-terms-reduce");
