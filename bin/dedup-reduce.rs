mrgraph::entry_point!("dedup-reduce");
