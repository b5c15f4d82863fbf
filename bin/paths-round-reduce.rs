mrgraph::entry_point!("paths-round-reduce");
