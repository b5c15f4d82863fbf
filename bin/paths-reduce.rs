mrgraph::entry_point!("paths-reduce");
