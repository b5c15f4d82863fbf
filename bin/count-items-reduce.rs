mrgraph::entry_point!("count-items-reduce");
