mrgraph::entry_point!("triangles-round-reduce");
