//! `node⇥list`: the in-neighbours of every node.

use anyhow::Result;

use super::adjacency::{self, Adjacency};
use super::{About, Algorithm, EDGES, Theme};
use crate::base::Resources;
use crate::graph::{Side, Subject};
use crate::table::{Results, Schema};

parameters! {
    /// Lists each node's sources, in the columns `node` and `list`.
    pub struct Reverse {}
}

impl Algorithm for Reverse {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "List the in-neighbours of every node",
        input: EDGES,
        output: "node<TAB>list",
        example: "links.txt --format adjacency",
    };

    fn schema(&self, is_undirected: bool) -> Schema {
        Adjacency::new().schema(is_undirected)
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        adjacency::list(graph, Side::In, None, results)
    }
}
