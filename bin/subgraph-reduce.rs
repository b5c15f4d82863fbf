mrgraph::entry_point!("subgraph-reduce");
