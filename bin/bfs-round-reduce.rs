mrgraph::entry_point!("bfs-round-reduce");
