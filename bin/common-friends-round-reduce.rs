mrgraph::entry_point!("common-friends-round-reduce");
