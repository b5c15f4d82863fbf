//! `node⇥rank`: PageRank, with the rank of sinks spread like a jump.
//!
//! The work is that of [`ranks`](super::ranks). In a block a round is one pass over the
//! edges. On the grid it is a step that carries the graph, and one combined message for each node
//! from each part that points to it.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use super::options;
use super::ranks::{Ranking, Stop};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::options::EDGES;
use crate::runtime::packs::{self, Feed};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Rank nodes by PageRank",
    input: EDGES,
    output: "node<TAB>rank; the ranks sum to 1",
    example: "edges.tsv --top 10",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// The chance of following an edge rather than jumping
    #[arg(long, value_name = "D", default_value_t = 0.85, allow_negative_numbers = true, value_parser = parse_damping)]
    damping: f64,
    /// Stop when a round changes the ranks by less than this in all
    #[arg(long, value_name = "T", default_value = "1e-6", allow_negative_numbers = true, value_parser = parse_tolerance)]
    tolerance: f64,
    /// Run exactly N rounds instead
    #[arg(long, value_name = "N", conflicts_with = "tolerance")]
    iterations: Option<u64>,
    /// Share rank by weight, repeated edges adding up
    #[arg(long)]
    weighted: bool,
    /// Send jumps and the rank of sinks to this node; may be repeated
    #[arg(long, value_name = "ID", allow_hyphen_values = true, value_parser = options::id)]
    personalize: Vec<String>,
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive)]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

fn parse_damping(text: &str) -> Result<f64, String> {
    options::number(
        text,
        |damping| (0.0..1.0).contains(&damping),
        "a number from 0 up to but not including 1",
    )
}

fn parse_tolerance(text: &str) -> Result<f64, String> {
    options::number(
        text,
        |tolerance| (1e-15..=f64::MAX).contains(&tolerance),
        "a number from 1e-15; less is too small for the arithmetic",
    )
}

impl Options {
    fn ranking(&self) -> Ranking<'_> {
        let stop = self.iterations.map_or(Stop::Below(self.tolerance), Stop::After);
        Ranking {
            damping: self.damping,
            stop,
            weighted: self.weighted,
            favoured: &self.personalize,
            top: self.top,
        }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(if self.weighted { Weights::NotNegative } else { Weights::Ignored })
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("top", self.top.is_some())]
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(&self.ranking(), Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.ranking().map(stage, records, task)
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.ranking().reduce(stage, records, task)
    }
}
