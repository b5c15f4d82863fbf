//! `node⇥hub⇥authority`: hubs and authorities (Kleinberg, 1999), by power iteration.
//!
//! A node's authority is the sum of the hub scores of the nodes that point to it, and its hub score
//! is the sum of the authorities that it points to. Each update is one superstep, and is normalised
//! to sum to 1. Scores are fixed-point integers, so sums do not depend on their order.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::{About, Job, Stage};
use super::options::{self, EDGES};
use crate::base::number::Rounded;
use crate::input::{GraphOptions, Reading, Weights};
use crate::runtime::program::{
    Answer, Context, Direction, EdgeSet, Next, Program, Round, Schedule, Superstep, Vertex,
};
use crate::steps;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Score nodes as hubs and as authorities",
    input: EDGES,
    output: "node<TAB>hub<TAB>authority; each column sums to 1",
    example: "edges.tsv --top 10",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// Stop when a round changes the hubs by less than this in all, or after 1,000 rounds
    #[arg(long, value_name = "T", default_value = "1e-6", allow_negative_numbers = true, value_parser = options::tolerance)]
    tolerance: f64,
    /// Run exactly N rounds instead
    #[arg(long, value_name = "N", conflicts_with = "tolerance")]
    iterations: Option<u32>,
    /// Print the K highest authorities, highest first
    #[arg(long, value_name = "K", value_parser = options::positive)]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,hub,authority")
    }

    fn note(&self, _: &dyn Fn(Counter) -> Option<u64>) -> Option<String> {
        Some(
            "warning: 1,000 rounds did not reach the tolerance; --iterations can run more"
                .to_owned(),
        )
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::read(self, self.reading(), task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        steps::reduce(self, stage.of_runtime()?, records, task)
    }
}

/// A score of 1.
const ONE: u128 = 1 << 62;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    /// Whether this superstep finds the authorities, and so sends them back along the edges.
    finds_authorities: bool,
    /// The sum of all messages received in this superstep, which normalises the scores.
    sum: u128,
    is_settled: bool,
}

impl Program for Options {
    /// (hub score, out-degree) and (authority, in-degree).
    type State = [(u64, u32); 2];
    type Message = u64;
    /// The sum of all that is sent, and by how much the scores have changed.
    type Totals = (u128, u64);
    type Global = Global;
    type Value = (Rounded, Rounded);

    const SCHEDULE: Schedule = Schedule::Dense;
    const DIRECTION: Direction = Direction::Reversible;

    fn most_supersteps(&self) -> Option<u64> {
        Some(2 * u64::from(self.iterations.unwrap_or(1000)))
    }

    fn start(&self, nodes: u64) -> Global {
        Global { sum: nodes.into(), ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> Self::State {
        [(0, vertex.degree), (0, vertex.in_degree)]
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut Self::State, received: u64) -> u64 {
        let Global { finds_authorities, sum, .. } = context.global;
        let (score, edges) = &mut node[usize::from(finds_authorities)];
        let received = if context.superstep == 0 { 1 } else { u128::from(received) };
        let old = std::mem::replace(
            score,
            (received * ONE + sum / 2).checked_div(sum).unwrap_or(0) as u64,
        );
        context.count((u128::from(*score) * u128::from(*edges), score.abs_diff(old)));
        *score
    }

    fn edges(global: &Global) -> EdgeSet {
        if global.finds_authorities { EdgeSet::Reversed } else { EdgeSet::Given }
    }

    fn combine(a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    fn add_up(a: (u128, u64), b: (u128, u64)) -> (u128, u64) {
        (a.0 + b.0, a.1.wrapping_add(b.1))
    }

    fn advance(&self, global: &mut Global, done: Superstep<(u128, u64)>) -> Result<Next> {
        let (sum, change) = done.totals;
        let ends_a_round = done.number > 0 && !global.finds_authorities;
        let is_settled = ends_a_round
            && self.iterations.is_none()
            && (change as f64) < self.tolerance * ONE as f64;
        *global = Global { finds_authorities: !global.finds_authorities, sum, is_settled };
        Ok(if is_settled || Some(done.number) >= self.most_supersteps() {
            Next::Halt
        } else {
            Next::Continue
        })
    }

    fn round(&self, done: &Superstep<(u128, u64)>) -> Option<Round> {
        let change = done.number.is_multiple_of(2).then_some(done.totals.1 as f64 / ONE as f64);
        let tolerance = self.iterations.is_none().then_some(self.tolerance);
        Some(Round { number: done.number / 2, change, tolerance })
    }

    fn answer(&self, _: &Global, _: &[u8], node: &Self::State) -> Result<Answer<Self::Value>> {
        let [hub, authority] = node.map(|(score, _)| Rounded::ratio(score.into(), ONE));
        Ok(Answer::Ranked(authority.falling(), (hub, authority)))
    }

    fn top(&self) -> Option<usize> {
        self.top
    }

    fn figure(&self, global: &Global) -> Option<u64> {
        (self.iterations.is_none() && !global.is_settled).then_some(1)
    }
}
