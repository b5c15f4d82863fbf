//! `actor⇥rank`: PageRank on the co-star graph, with 1 − α for the damping.
//!
//! [`casts`] makes the graph, which grows with the squares of the casts, and [`PageRank`] does the
//! rest. Each contribution is divided by the sender's number of co-stars. Dividing by the
//! receiver's would leave every rank at 1/n.

use anyhow::Result;
use clap::Args;

use super::costars::casts::{self, Casts};
use super::job::{About, Job, READ, Stage};
use super::options::{self, CASTS, NamedIds};
use super::pagerank::{PageRank, Stop};
use crate::input::{ListOptions, Reading};
use crate::steps;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Rank actors by PageRank on the co-star graph",
    input: CASTS,
    output: "actor<TAB>rank; the ranks sum to 1",
    example: "movies.txt --delimiter / --top 10",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// The chance of jumping to any actor
    #[arg(long, value_name = "A", default_value_t = 0.15, allow_negative_numbers = true, value_parser = parse_alpha)]
    alpha: f64,
    /// How many rounds to run
    #[arg(long, value_name = "N", default_value_t = 20)]
    iterations: u64,
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive)]
    top: Option<usize>,
    #[command(flatten)]
    lists: ListOptions,
}

fn parse_alpha(text: &str) -> Result<f64, String> {
    options::number(text, |alpha| alpha > 0.0 && alpha <= 1.0, "a number above 0 and at most 1")
}

impl Options {
    fn program(&self) -> PageRank<'_> {
        PageRank {
            damping: 1.0 - self.alpha,
            stop: Stop::After(self.iterations),
            weighted: false,
            personalised: NamedIds::default(),
            top: self.top,
        }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.lists.reading()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("actor,rank")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        casts::read(self.reading(), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Costars => steps::read(&self.program(), Casts(records), task),
            _ => steps::map(stage.of_runtime()?, records, task),
        }
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => casts::pair_up(records, task),
            Stage::Costars => steps::reduce(&self.program(), steps::Stage::Read, records, task),
            _ => steps::reduce(&self.program(), stage.of_runtime()?, records, task),
        }
    }
}
