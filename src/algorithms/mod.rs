//! The questions that a graph can be asked.
//!
//! Each is a struct of parameters, with the name and the options of the command's job.
//! `docs/jobs.md` says exactly what each one means.

pub(crate) use algorithm::{About, Algorithm, EDGES, Runner, Size, Theme, WEIGHTED_EDGES};

// scripts/dev/entry-points.sh writes all that follows.

pub(crate) mod adjacency;
pub(crate) mod algorithm;
pub(crate) mod arrival;
pub(crate) mod ask;
pub(crate) mod betweenness;
pub(crate) mod bfs;
pub(crate) mod bridges;
pub(crate) mod checks;
pub(crate) mod closeness;
pub(crate) mod clustering;
pub(crate) mod common_friends;
pub(crate) mod communities;
pub(crate) mod components;
pub(crate) mod custom;
pub(crate) mod cycles;
pub(crate) mod degrees;
pub(crate) mod diameter;
pub(crate) mod dijkstra;
pub(crate) mod eigenvector;
pub(crate) mod hits;
pub(crate) mod hops;
pub(crate) mod k_core;
pub(crate) mod max_weight;
pub(crate) mod pagerank;
pub(crate) mod paths;
pub(crate) mod recommend;
pub(crate) mod reverse;
pub(crate) mod similar;
pub(crate) mod sources;
pub(crate) mod spanning_forest;
pub(crate) mod sssp;
pub(crate) mod strong_components;
pub(crate) mod subgraph;
pub(crate) mod suggest;
pub(crate) mod summary;
pub(crate) mod toposort;
pub(crate) mod triangles;
pub(crate) mod two_hop;
pub(crate) mod walks;

pub use adjacency::Adjacency;
pub use arrival::Arrival;
pub use betweenness::Betweenness;
pub use bfs::Bfs;
pub use bridges::Bridges;
pub use closeness::Closeness;
pub use clustering::Clustering;
pub use common_friends::CommonFriends;
pub use communities::Communities;
pub use communities::CommunityMethod;
pub use components::Components;
pub use cycles::Cycles;
pub use degrees::DegreeSide;
pub use degrees::Degrees;
pub use diameter::Diameter;
pub use eigenvector::Eigenvector;
pub use hits::Hits;
pub use k_core::KCore;
pub use max_weight::End;
pub use max_weight::MaxWeight;
pub use pagerank::PageRank;
pub use paths::Paths;
pub use recommend::Recommend;
pub use reverse::Reverse;
pub use similar::Measure;
pub use similar::Similar;
pub use spanning_forest::SpanningForest;
pub use sssp::Sssp;
pub use strong_components::StrongComponents;
pub use subgraph::Direction;
pub use subgraph::Subgraph;
pub use suggest::Suggest;
pub use summary::Summary;
pub use toposort::Toposort;
pub use triangles::Triangles;
pub use two_hop::TwoHop;
pub use walks::Walks;
