mrgraph::entry_point!("triangles-reduce");
