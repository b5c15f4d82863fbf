mrgraph::entry_point!("bfs-round-map");
