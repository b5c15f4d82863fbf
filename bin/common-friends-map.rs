mrgraph::entry_point!("common-friends-map");
