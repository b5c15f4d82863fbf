//! `node⇥distance`: the lightest path from a source to every node.
//!
//! This is the search of [`paths`](super::paths) with the file's weights. In a block it
//! is Dijkstra's. On the grid it takes at most a step for each edge of the longest shortest path,
//! twice that with paths, and each step carries the graph.

use super::job::About;
use super::paths::Paths;
use crate::jobs::options::WEIGHTED_EDGES;

pub const ABOUT: About = About {
    summary: "Find the weighted distance from a source to every node",
    input: WEIGHTED_EDGES,
    output: "node<TAB>distance, or inf where there is no path; with --paths or --target, <TAB>path too",
    example: "roads.tsv --source home --target work",
    is_one_pipe: false,
};

pub type Options = Paths<true>;
