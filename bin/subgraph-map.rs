mrgraph::entry_point!("subgraph-map");
