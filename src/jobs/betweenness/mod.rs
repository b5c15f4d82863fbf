//! `node⇥score`: over all pairs of other nodes, the share of their shortest paths, in hops, that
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
mod wide;

use anyhow::Result;
use clap::Args;

use self::wide::Wide;
use super::job::{About, Job, Stage, WHOLE};
use super::options::{self, EDGES};
use super::sources::{Effort, Sources};
use crate::base::number::Score;
use crate::graph::{Block, Repeats};
use crate::input::{GraphOptions, Reading, Weights};
use crate::steps;
use crate::steps::rows;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Score nodes by the shortest paths that pass through them",
    input: EDGES,
    output: "node<TAB>score",
    example: "edges.tsv --samples 256 --top 10",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    sources: Sources,
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive)]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

const EFFORT: Effort = Effort { lanes: batches::LANES, long: 1e10 };

/// One node's backward step. From its path count and its successors' credit, returns what to add to
/// its score, and its own credit.
#[inline(always)]
fn turn_back(paths: Wide, beyond: Wide) -> (f64, Wide) {
    (paths.times(beyond) * Sources::ONE, beyond.plus(paths.inverse()).carried())
}

impl Options {
    /// Halves the sum for an undirected graph, where each pair was counted from both ends.
    fn ranked(&self, sum: u128, nodes: u64) -> (u64, Score) {
        self.sources.ranked(sum >> u32::from(self.graph.undirected), nodes)
    }

    fn solve(&self, block: Block, task: &mut Task) -> Result<()> {
        let (names, lists) = block.into_graph(task.budget)?.into_lists(Repeats::Drop, |_| ())?;
        let sums = searches::from_all(&names, &lists, self.sources.draw(), task)?;
        drop(lists);
        rows::write_ranked(&names, self.top, task, |node| {
            self.ranked(sums[node as usize], sums.len() as u64)
        })
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("forecast", true)]
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,score")
    }

    fn note(&self, counted: &dyn Fn(Counter) -> Option<u64>) -> Option<String> {
        self.sources.forecast(EFFORT, counted)
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let Some(block) = steps::hold_or_send(self, self.reading(), task)? else { return Ok(()) };
        self.sources.forecast_for(EFFORT, &block, task);
        self.solve(block, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => self.solve(steps::gather(self, records, task)?, task),
            _ => steps::reduce(self, stage.of_runtime()?, records, task),
        }
    }
}
