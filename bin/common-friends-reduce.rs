mrgraph::entry_point!("common-friends-reduce");
