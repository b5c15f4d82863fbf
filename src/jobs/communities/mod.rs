//! `node⇥label`: label propagation, as LDBC Graphalytics defines it.
//!
//! In each superstep all nodes at once take the commonest label among their neighbours, and of a
//! tie the first in id order (Raghavan and others, 2007). It stops early once no label changes.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::{About, Job, Stage};
use super::options::EDGES;
use crate::input::{GraphOptions, Reading, Weights};
use crate::runtime;
use crate::runtime::program::{
    Answer, Context, Direction, Id, Next, Program, Schedule, Superstep, Vertex,
};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find communities by label propagation",
    input: EDGES,
    output: "node<TAB>label",
    example: "edges.tsv --iterations 5",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// How many rounds to run
    #[arg(long, value_name = "N", default_value_t = 10)]
    iterations: u32,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        Reading { counts_direction: false, ..self.graph.reading(Weights::Ignored) }
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("labels", true)]
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,label")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        runtime::read(self, self.reading(), task)
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        runtime::reduce(self, stage.of_runtime()?, records, task)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Votes {
    label: Id,
    count: u64,
}

impl Program for Options {
    type State = Id;
    type Message = Votes;
    /// Whether any label changed.
    type Totals = bool;
    type Global = ();
    type Value = &'static str;

    const SCHEDULE: Schedule = Schedule::Grouped;
    const DIRECTION: Direction = Direction::Both;

    fn compares_ids(&self) -> bool {
        true
    }

    fn most_supersteps(&self) -> Option<u64> {
        Some(self.iterations.into())
    }

    fn init(&self, vertex: Vertex) -> Id {
        vertex.id
    }

    fn compute(&self, context: &mut Context<Self>, label: &mut Id, winner: Votes) -> Votes {
        if winner.count > 0 && winner.label != *label {
            *label = winner.label;
            context.count(true);
        }
        Votes { label: *label, count: 1 }
    }

    #[inline]
    fn key(votes: &Votes) -> u64 {
        votes.label
    }

    #[inline]
    fn combine(a: Votes, b: Votes) -> Votes {
        Votes { label: b.label, count: a.count + b.count }
    }

    #[inline]
    fn merit(&self, (): &(), _: &Id, votes: &Votes) -> u128 {
        u128::from(votes.count) << 64 | u128::from(!votes.label)
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, (): &mut (), done: Superstep<bool>) -> Result<Next> {
        let is_stable = done.number > 0 && !done.totals;
        Ok(if is_stable || done.number >= self.iterations.into() {
            Next::Halt
        } else {
            Next::Continue
        })
    }

    fn answer(&self, (): &(), _: &[u8], label: &Id) -> Result<Answer<Self::Value>> {
        Ok(Answer::Label(*label))
    }
}
