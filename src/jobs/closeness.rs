//! `node⇥score`: harmonic closeness, the sum of 1/hops from every other node that reaches this one
//! (Marchiori and Latora, 2000).
//!
//! Breadth-first searches run many at a time, as one bit each (Then and others, 2014).

use std::array;

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::{About, Job, Stage};
use super::options::{self, EDGES};
use super::sources::{Effort, Sources};
use crate::base::number::Score;
use crate::input::{GraphOptions, Reading, Weights};
use crate::runtime::draw::Draw;
use crate::runtime::program::{Answer, Context, Next, Program, Schedule, Superstep, Vertex};
use crate::steps;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Score nodes by how near the others are to them",
    input: EDGES,
    output: "node<TAB>score, the sum of 1/hops from the other nodes",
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

const LANES: u64 = 256;
const EFFORT: Effort = Effort { lanes: LANES as usize, long: 1e11 };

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
        steps::solve(self, block, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        steps::reduce(self, stage.of_runtime()?, records, task)
    }
}

/// A bit for each search of a batch.
type Searches = [u64; LANES as usize / 64];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    ticket: Option<u64>,
    seen: Searches,
    sum: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    nodes: u64,
    batch: u64,
    hops: u64,
}

impl Program for Options {
    type State = State;
    type Message = Searches;
    type Totals = ();
    type Global = Global;
    type Value = Score;

    const SCHEDULE: Schedule = Schedule::Frontier;

    fn draw(&self) -> Option<Draw> {
        Some(self.sources.draw())
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, batch: 0, hops: 0 }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { ticket: vertex.ticket, ..State::default() }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Searches) -> Searches {
        let Global { batch, hops, .. } = context.global;
        if hops == 0 {
            node.seen = Searches::default();
            if let Some(ticket) = node.ticket.filter(|ticket| ticket / LANES == batch) {
                node.seen[(ticket % LANES / 64) as usize] = 1 << (ticket % 64);
            }
            return node.seen;
        }
        let new: Searches = array::from_fn(|word| heard[word] & !node.seen[word]);
        node.seen = Self::combine(node.seen, new);
        let count: u32 = new.iter().map(|word| word.count_ones()).sum();
        node.sum += u128::from(count) * (u128::from(u64::MAX / hops) + 1);
        new
    }

    #[inline]
    fn combine(a: Searches, b: Searches) -> Searches {
        array::from_fn(|word| a[word] | b[word])
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, global: &mut Global, done: Superstep<()>) -> Result<Next> {
        if done.is_active {
            global.hops += 1;
            return Ok(Next::Continue);
        }
        (global.batch, global.hops) = (global.batch + 1, 0);
        Ok(if global.batch * LANES < self.sources.count(global.nodes) {
            Next::WakeAll
        } else {
            Next::Halt
        })
    }

    fn answer(&self, global: &Global, _: &[u8], node: &State) -> Result<Answer<Score>> {
        let (rank, score) = self.sources.ranked(node.sum, global.nodes);
        Ok(Answer::Ranked(rank, score))
    }

    fn top(&self) -> Option<usize> {
        self.top
    }
}
