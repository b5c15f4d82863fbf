//! `node⇥core`: the largest k such that the node is in a subgraph of minimum degree k.
//!
//! The graph is peeled (Matula and Beck, 1983). For rising k, each node with at most k remaining
//! neighbours gets core number k and is removed, which may bring its neighbours down to k as well.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::{About, Job, Stage};
use super::options::{self, EDGES};
use crate::input::{GraphOptions, Reading};
use crate::runtime::program::{
    Answer, Context, Direction, Next, Program, Schedule, Superstep, Vertex,
};
use crate::steps;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find each node's core number, direction ignored",
    input: EDGES,
    output: "node<TAB>core",
    example: "edges.tsv --top 10",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive)]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,core")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::read(self, self.reading(), task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        steps::reduce(self, stage.of_runtime()?, records, task)
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    /// The number of remaining neighbours, or the core number once the node has been removed.
    degree: u32,
    has_gone: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    k: u32,
    /// Whether any node has been removed since the last superstep in which all nodes computed.
    is_peeling: bool,
}

impl Program for Options {
    type State = State;
    /// How many neighbours were just removed.
    type Message = u32;
    /// The lowest degree among the remaining nodes.
    type Totals = Option<u32>;
    type Global = Global;
    type Value = u32;

    const SCHEDULE: Schedule = Schedule::Frontier;
    const DIRECTION: Direction = Direction::Either;

    fn init(&self, vertex: Vertex) -> State {
        State { degree: vertex.degree, has_gone: false }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, lost: u32) -> u32 {
        if node.has_gone {
            return 0;
        }
        node.degree = node.degree.saturating_sub(lost).max(context.global.k);
        node.has_gone = node.degree == context.global.k;
        context.count((!node.has_gone).then_some(node.degree));
        node.has_gone.into()
    }

    fn combine(a: u32, b: u32) -> u32 {
        a + b
    }

    fn add_up(a: Option<u32>, b: Option<u32>) -> Option<u32> {
        a.into_iter().chain(b).min()
    }

    fn advance(&self, global: &mut Global, done: Superstep<Option<u32>>) -> Result<Next> {
        match (std::mem::replace(&mut global.is_peeling, done.is_active), done.totals) {
            _ if done.is_active => return Ok(Next::Continue),
            (true, _) => global.k += 1,
            (false, Some(lowest)) => global.k = lowest,
            (false, None) => return Ok(Next::Halt),
        }
        Ok(Next::WakeAll)
    }

    fn answer(&self, _: &Global, _: &[u8], node: &State) -> Result<Answer<u32>> {
        Ok(Answer::Ranked(!u64::from(node.degree), node.degree))
    }

    fn top(&self) -> Option<usize> {
        self.top
    }
}
