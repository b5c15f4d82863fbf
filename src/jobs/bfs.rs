//! `node⇥hops`: the fewest edges from a source to every node.
//!
//! This is the search of [`sssp`](super::sssp) with every weight 1.

use super::job::About;
use super::options::EDGES;
use super::sssp::Paths;

pub const ABOUT: About = About {
    summary: "Count the hops from a source to every node",
    input: EDGES,
    output: "node<TAB>hops, or inf where there is no path; with --paths or --target, <TAB>path too",
    example: "edges.tsv --source alice --paths",
    is_one_pipe: false,
};

pub type Options = Paths<false>;
