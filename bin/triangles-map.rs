mrgraph::entry_point!("triangles-map");
