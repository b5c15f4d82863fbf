//! `node⇥hops`: the fewest edges from a source to every node.
//!
//! This is the search of [`sssp`](super::sssp) with every weight 1. One task has two quicker ways:
//! `levels` if no paths are wanted, and `bidirectional` for a few targets in a prepared graph.

mod bidirectional;
pub(super) mod levels;

use anyhow::Result;

use self::levels::Levels;
use super::algorithm::OneTask;
use super::sssp::Sssp;
use super::{About, Algorithm, EDGES, Runner, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::prepared::Selection;
use crate::graph::{Cost, Repeats, Side, Subject, View};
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
        /// Leave out the nodes that cannot be reached.
        reached: bool,
    }
}

impl Bfs {
    fn search(&self) -> Sssp {
        let Self { source, paths, target, max_hops, reached } = self.clone();
        Sssp { source, paths, target, max_hops, reached, ..Sssp::default() }
    }

    fn count_hops(
        &self,
        graph: Subject,
        resources: &Resources,
        results: &mut Results,
    ) -> Result<()> {
        /// Most graphs are shallow, and so are searched without loading their lists.
        const LEVELS_FROM_FILE: u64 = 12;
        let (view, most) =
            (|side| View::new(side, Repeats::Keep), self.max_hops.unwrap_or(u64::MAX));
        let mut meter = resources.meter("searching", "nodes", Some(graph.nodes() as u64));
        let mut progress = |nodes| meter.set(nodes);
        let (names, levels) = match graph.prepared().and_then(Selection::in_place) {
            Some(in_place) => {
                let sources = self
                    .source
                    .iter()
                    .filter_map(|id| in_place.graph.find(id.as_bytes()).transpose());
                let mut levels = Levels::new(graph.nodes(), sources.collect::<Result<_>>()?);
                let (names, searched) = rayon::join(
                    || in_place.graph.names(),
                    || {
                        let (targets, sources) =
                            (in_place.view(view(Side::Out))?, in_place.view(view(Side::In))?);
                        levels.search(
                            &targets,
                            Some(&sources),
                            most.min(LEVELS_FROM_FILE),
                            &mut progress,
                        )
                    },
                );
                searched?;
                if !levels.is_over() && most > LEVELS_FROM_FILE {
                    levels.search(&graph.view(view(Side::Out))?.1, None, most, &mut progress)?;
                }
                (names?, levels)
            }
            None => {
                let (names, targets) = graph.view(view(Side::Out))?;
                let mut levels = Levels::new(names.len(), names.find_all(&self.source));
                levels.search(&targets, None, most, &mut progress)?;
                (names, levels)
            }
        };
        drop(meter);
        let search = self.search();
        results.values(&names, &levels.hops, |node| search.shown(levels.hops(node)))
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
    const IDS: Option<&str> = Some("source");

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

    fn cost(&self) -> Cost {
        let mut cost = Cost::LISTS.and_for_each_node(size_of::<u32>());
        if self.search().wants_paths() {
            let _ = self.program(false, &mut cost);
        }
        cost
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        if !self.search().wants_paths() {
            return self.count_hops(graph, resources, results);
        }
        let ends = (&self.source[..], &self.target[..]);
        match graph.prepared() {
            Some(selection)
                if bidirectional::answer(
                    selection,
                    ends,
                    (self.max_hops, self.reached),
                    results,
                )? =>
            {
                Ok(())
            }
            _ => self.program(false, OneTask { graph, resources, results }),
        }
    }
}
