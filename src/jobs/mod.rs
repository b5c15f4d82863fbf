//! The jobs: what the mappers and reducers do.
//!
//! An algorithm with a vertex program is a job as it stands, and has no file here. The files are
//! for the jobs that have stages of their own, and for those that do not read a graph.

pub use self::job::{Entry, Job};
use self::question::Question;
use crate::algorithms;

// scripts/dev/entry-points.sh writes all that follows.

pub mod actor_rank;
pub mod actor_triplets;
pub mod adjacency;
pub mod arrival;
pub mod clustering;
pub mod common_friends;
pub mod components;
pub mod costars;
pub mod count_items;
pub mod dedup;
pub mod degrees;
pub mod job;
pub mod max_weight;
pub mod question;
pub mod recommend;
pub mod reverse;
pub mod similar;
pub mod spanning_forest;
pub mod subgraph;
pub mod summary;
pub mod top_purchases;
pub mod top_terms;
pub mod toposort;
pub mod triangles;
pub mod two_hop;

pub fn all() -> Vec<Entry> {
    vec![
        Entry::of::<actor_rank::Definition>(
            "actor-rank",
            include_str!("../../scripts/actor-rank.sh"),
        ),
        Entry::of::<actor_triplets::Definition>(
            "actor-triplets",
            include_str!("../../scripts/actor-triplets.sh"),
        ),
        Entry::of::<adjacency::Definition>("adjacency", include_str!("../../scripts/adjacency.sh")),
        Entry::of::<arrival::Definition>("arrival", include_str!("../../scripts/arrival.sh")),
        Entry::of::<Question<algorithms::Betweenness>>(
            "betweenness",
            include_str!("../../scripts/betweenness.sh"),
        ),
        Entry::of::<Question<algorithms::Bfs>>("bfs", include_str!("../../scripts/bfs.sh")),
        Entry::of::<Question<algorithms::Bridges>>(
            "bridges",
            include_str!("../../scripts/bridges.sh"),
        ),
        Entry::of::<Question<algorithms::Closeness>>(
            "closeness",
            include_str!("../../scripts/closeness.sh"),
        ),
        Entry::of::<clustering::Definition>(
            "clustering",
            include_str!("../../scripts/clustering.sh"),
        ),
        Entry::of::<common_friends::Definition>(
            "common-friends",
            include_str!("../../scripts/common-friends.sh"),
        ),
        Entry::of::<Question<algorithms::Communities>>(
            "communities",
            include_str!("../../scripts/communities.sh"),
        ),
        Entry::of::<components::Definition>(
            "components",
            include_str!("../../scripts/components.sh"),
        ),
        Entry::of::<costars::Definition>("costars", include_str!("../../scripts/costars.sh")),
        Entry::of::<count_items::Definition>(
            "count-items",
            include_str!("../../scripts/count-items.sh"),
        ),
        Entry::of::<Question<algorithms::Cycles>>(
            "cycles",
            include_str!("../../scripts/cycles.sh"),
        ),
        Entry::of::<dedup::Definition>("dedup", include_str!("../../scripts/dedup.sh")),
        Entry::of::<degrees::Definition>("degrees", include_str!("../../scripts/degrees.sh")),
        Entry::of::<Question<algorithms::Diameter>>(
            "diameter",
            include_str!("../../scripts/diameter.sh"),
        ),
        Entry::of::<Question<algorithms::Eigenvector>>(
            "eigenvector",
            include_str!("../../scripts/eigenvector.sh"),
        ),
        Entry::of::<Question<algorithms::Hits>>("hits", include_str!("../../scripts/hits.sh")),
        Entry::of::<Question<algorithms::KCore>>("k-core", include_str!("../../scripts/k-core.sh")),
        Entry::of::<max_weight::Definition>(
            "max-weight",
            include_str!("../../scripts/max-weight.sh"),
        ),
        Entry::of::<Question<algorithms::PageRank>>(
            "pagerank",
            include_str!("../../scripts/pagerank.sh"),
        ),
        Entry::of::<Question<algorithms::Paths>>("paths", include_str!("../../scripts/paths.sh")),
        Entry::of::<recommend::Definition>("recommend", include_str!("../../scripts/recommend.sh")),
        Entry::of::<reverse::Definition>("reverse", include_str!("../../scripts/reverse.sh")),
        Entry::of::<similar::Definition>("similar", include_str!("../../scripts/similar.sh")),
        Entry::of::<spanning_forest::Definition>(
            "spanning-forest",
            include_str!("../../scripts/spanning-forest.sh"),
        ),
        Entry::of::<Question<algorithms::Sssp>>("sssp", include_str!("../../scripts/sssp.sh")),
        Entry::of::<Question<algorithms::StrongComponents>>(
            "strong-components",
            include_str!("../../scripts/strong-components.sh"),
        ),
        Entry::of::<subgraph::Definition>("subgraph", include_str!("../../scripts/subgraph.sh")),
        Entry::of::<Question<algorithms::Suggest>>(
            "suggest",
            include_str!("../../scripts/suggest.sh"),
        ),
        Entry::of::<summary::Definition>("summary", include_str!("../../scripts/summary.sh")),
        Entry::of::<top_purchases::Definition>(
            "top-purchases",
            include_str!("../../scripts/top-purchases.sh"),
        ),
        Entry::of::<top_terms::Definition>("top-terms", include_str!("../../scripts/top-terms.sh")),
        Entry::of::<toposort::Definition>("toposort", include_str!("../../scripts/toposort.sh")),
        Entry::of::<triangles::Definition>("triangles", include_str!("../../scripts/triangles.sh")),
        Entry::of::<two_hop::Definition>("two-hop", include_str!("../../scripts/two-hop.sh")),
        Entry::of::<Question<algorithms::Walks>>("walks", include_str!("../../scripts/walks.sh")),
    ]
}
