mrgraph::entry_point!("triangles-round-map");
