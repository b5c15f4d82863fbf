mrgraph::entry_point!("mrgraph");
