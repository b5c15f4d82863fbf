mrgraph::entry_point!("subgraph-round-map");
