//! `node⇥score`: over all pairs of other nodes, the share of their shortest paths that
//! pass through the node. The method is that of Brandes (2001).
//!
//! A search from each source counts the shortest paths to every node. In the backward pass, a
//! node's *credit* is 1 / its path count, plus the credit of its successors. The search adds the
//! node's path count times its successors' credit to its score.
//!
//! If one task holds the graph, `searches` runs a search on each thread, which is many times faster
//! than the vertex program. That program, in `batches`, runs many searches at once, since each hop
//! costs a step.

mod batches;
mod searches;
mod weighted;
mod wide;

use anyhow::Result;

use self::batches::Batches;
use super::sources::{Effort, Sources};
use super::{About, Algorithm, EDGES, Runner, Size, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::{Cost, Repeats, Side, Subject, View, Wants, Weights};
use crate::table::{Column, Results, Schema};

parameters! {
    /// Scores nodes by the shortest paths through them, in the columns `node` and `score`.
    pub struct Betweenness {
        /// Search from K nodes only, and scale the scores by n/K [default: all nodes].
        samples: Option<usize> => "K",
        /// Picks other nodes for `samples`.
        seed: u64 => "N",
        /// Measure paths by their weights, which must be above zero.
        weighted: bool,
    }
}

const EFFORT: Effort = Effort { lanes: batches::LANES, long: 1e10 };

/// In an undirected graph each pair is counted from both ends, so the sums are halved.
impl Algorithm for Betweenness {
    const ABOUT: About = About {
        theme: Theme::Ranks,
        summary: "Score nodes by the shortest paths that pass through them",
        input: EDGES,
        output: "node<TAB>score",
        example: "edges.tsv --samples 256 --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("samples", self.samples)
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::Positive)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("score").ranking()])
    }

    fn forecast(&self, size: Size) -> Option<String> {
        Sources::new(self.samples, self.seed).forecast(EFFORT, size)
    }

    fn program(&self, is_undirected: bool, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        runner.run(&Batches(sources), &|global, node, row| {
            row.push(sources.score(node.sum >> u32::from(is_undirected), global.nodes));
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        if self.weighted { weighted::cost() } else { searches::COST }
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let (sources, halving) =
            (Sources::new(self.samples, self.seed), u32::from(graph.is_undirected));
        let (names, lists) = graph.view(View::new(
            Side::Out,
            if self.weighted { Repeats::Lightest } else { Repeats::Drop },
        ))?;
        let sums = match self.weighted {
            true => weighted::from_all(&names, &lists, sources, resources)?,
            false => searches::from_all(&names, &lists, sources.0, resources, &mut results.report)?,
        };
        drop(lists);
        results.values(&names, &sums, |node| {
            Some(sources.score(sums[node as usize] >> halving, sums.len() as u64))
        })
    }
}
