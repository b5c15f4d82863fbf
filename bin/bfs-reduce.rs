mrgraph::entry_point!("bfs-reduce");
