//! `node⇥hops`: the fewest edges from a source to every node.
//!
//! This is the search of [`paths`](super::paths) with every weight 1. In a block it costs
//! one pass over the edges. On the grid it takes a step for each level, and each step carries the
//! graph.

use super::job::About;
use super::paths::Paths;
use crate::jobs::options::EDGES;

pub const ABOUT: About = About {
    summary: "Count the hops from a source to every node",
    input: EDGES,
    output: "node<TAB>hops, or inf where there is no path; with --paths or --target, <TAB>path too",
    example: "edges.tsv --source alice --paths",
    is_one_pipe: false,
};

pub type Options = Paths<false>;
