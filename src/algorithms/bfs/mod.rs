//! `node⇥hops`: the fewest edges from a source to every node.
//!
//! This is the search of [`sssp`](super::sssp) with every weight 1. For a few targets in a prepared
//! graph, `bidirectional` reads only the lists around the two ends.

mod bidirectional;

use anyhow::Result;

use super::algorithm::OneTask;
use super::sssp::Sssp;
use super::{About, Algorithm, EDGES, Runner, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::Subject;
use crate::table::{Results, Schema};

parameters! {
    /// Counts the hops from a source, in the columns `node`, `hops` and perhaps `path`.
    pub struct Bfs {
        /// Where paths start. If repeated, the nearest counts.
        source: Vec<String> => "ID",
        /// Add each node's path from the source, as a list.
        paths: bool,
        /// Give this node's row only, with its path; may be repeated.
        target: Vec<String> => "ID",
        /// Count only paths of at most N edges.
        max_hops: Option<u64> => "N",
    }
}

impl Bfs {
    fn search(&self) -> Sssp {
        let Self { source, paths, target, max_hops } = self.clone();
        Sssp { source, paths, target, max_hops }
    }
}

impl Algorithm for Bfs {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Count the hops from a source to every node",
        input: EDGES,
        output: "node<TAB>hops, or inf where there is no path; with --paths or --target, <TAB>path too",
        example: "edges.tsv --source alice --paths",
    };

    fn check(&self) -> Result<(), Error> {
        self.search().check()
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        [checks::named("source", &self.source), checks::named("target", &self.target)].concat()
    }

    fn schema(&self, _: bool) -> Schema {
        self.search().schema_with("hops")
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        self.search().run(false, runner)
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let ends = (&self.source[..], &self.target[..]);
        match graph.prepared() {
            Some(selection) if bidirectional::answer(selection, ends, self.max_hops, results)? => {
                Ok(())
            }
            _ => self.program(false, OneTask { graph, resources, results }),
        }
    }
}
