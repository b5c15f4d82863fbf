mrgraph::entry_point!("subgraph-round-reduce");
