mrgraph::entry_point!("bfs-map");
