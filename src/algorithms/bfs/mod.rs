//! `node⇥hops`: the fewest edges from a source to every node.
//!
//! This is the search of [`sssp`](super::sssp) with every weight 1. One task has two quicker ways:
//! `levels` if no paths are wanted, and `bidirectional` for a few targets in a prepared graph.

mod bidirectional;
mod levels;

use anyhow::Result;
use rayon::prelude::*;

use super::algorithm::OneTask;
use super::sssp::Sssp;
use super::{About, Algorithm, EDGES, Runner, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::{Repeats, Side, Subject, View};
use crate::table::{Results, Schema, Value};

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

    fn count_hops(
        &self,
        graph: Subject,
        resources: &Resources,
        results: &mut Results,
    ) -> Result<()> {
        let (names, lists) = graph.view(View::new(Side::Out, Repeats::Keep))?;
        let sources = checks::distinct(&self.source);
        let sources =
            names.nodes().into_par_iter().filter(|&node| sources.contains(names.name(node)));
        let hops =
            levels::hops(&lists, sources.collect(), self.max_hops.unwrap_or(u64::MAX), resources)?;
        drop(lists);
        results.values(&names, |node| match hops[node as usize] {
            levels::UNREACHED => Some(Value::Real(f64::INFINITY)),
            hops => Some(Value::Real(hops.into())),
        })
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
        if !self.paths && self.target.is_empty() && resources.checkpoint.is_none() {
            return self.count_hops(graph, resources, results);
        }
        let ends = (&self.source[..], &self.target[..]);
        match graph.prepared() {
            Some(selection) if bidirectional::answer(selection, ends, self.max_hops, results)? => {
                Ok(())
            }
            _ => self.program(false, OneTask { graph, resources, results }),
        }
    }
}
