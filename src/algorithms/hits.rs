//! `node⇥hub⇥authority`: hubs and authorities (Kleinberg, 1999), by power iteration.
//!
//! A node's authority is the sum of the hub scores of the nodes that point to it, and its hub score
//! is the sum of the authorities that it points to. Each update is one superstep, and is normalised
//! to sum to 1. Scores are fixed-point integers, so sums do not depend on their order.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::checks::{self, DEFAULT_TOLERANCE};
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Error;
use crate::runtime::{
    Context, Direction, EdgeSet, Needs, Next, Program, Schedule, Summing, Superstep, Switching,
    Vertex,
};
use crate::table::{Column, Report, Schema, Value};

parameters! {
    /// Scores nodes as hubs and as authorities, in the columns `node`, `hub` and `authority`.
    pub struct Hits {
        /// Stop when a round changes the hubs by less than this in all, or after 1,000 rounds [default: 1e-6].
        tolerance: Option<f64> => "T",
        /// Run exactly N rounds instead.
        iterations: Option<u32> => "N",
    }
}

impl Algorithm for Hits {
    const ABOUT: About = About {
        theme: Theme::Ranks,
        summary: "Score nodes as hubs and as authorities",
        input: EDGES,
        output: "node<TAB>hub<TAB>authority; each column sums to 1",
        example: "edges.tsv --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::stopping(self.tolerance, self.iterations.is_some())
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("hub"), Column::real("authority").ranking()])
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&Scores(self), &|_, node, row| {
            node.iter().for_each(|role| row.push(Value::Ratio(role.score.into(), ONE)));
            Ok(())
        })
    }

    fn note(&self, report: &Report) -> Option<String> {
        checks::unsettled(report)
    }
}

struct Scores<'a>(&'a Hits);

/// A score of 1.
const ONE: u128 = 1 << 62;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Global {
    /// Whether this superstep finds the authorities, and so sends them back along the edges.
    finds_authorities: bool,
    /// The sum of all messages received in this superstep, which normalises the scores.
    sum: u128,
}

/// A node as a hub, with its out-degree, or as an authority, with its in-degree.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(C, packed(4))]
struct Role {
    score: u64,
    degree: u32,
}

impl Program for Scores<'_> {
    /// The hub comes first.
    type State = [Role; 2];
    type Message = u64;
    /// The sum of all that is sent, and by how much the scores have changed.
    type Totals = (u128, u64);
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::summing().switching();

    fn needs(&self) -> Needs {
        let most_supersteps = Some(2 * u64::from(self.0.iterations.unwrap_or(1000)));
        Needs { direction: Direction::Reversible, most_supersteps, ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { sum: nodes.into(), ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> Self::State {
        [vertex.degree, vertex.in_degree].map(|degree| Role { score: 0, degree })
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut Self::State, received: u64) -> u64 {
        let Global { finds_authorities, sum, .. } = context.global;
        let role = &mut node[usize::from(finds_authorities)];
        let received = if context.superstep == 0 { 1 } else { u128::from(received) };
        let score = (received * ONE + sum / 2).checked_div(sum).unwrap_or(0) as u64;
        context.count((u128::from(score) * u128::from(role.degree), score.abs_diff(role.score)));
        role.score = score;
        score
    }

    fn combine(a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    fn add_up(a: (u128, u64), b: (u128, u64)) -> (u128, u64) {
        (a.0 + b.0, a.1.wrapping_add(b.1))
    }

    fn advance(
        &self,
        global: &mut Global,
        done: &mut Superstep<(u128, u64)>,
    ) -> Result<Next, Error> {
        let (sum, change) = done.totals;
        let change = (!global.finds_authorities).then_some(change as f64 / ONE as f64);
        let tolerance =
            self.0.iterations.is_none().then(|| self.0.tolerance.unwrap_or(DEFAULT_TOLERANCE));
        let is_settled = done.round(done.number / 2, change, tolerance);
        *global = Global { finds_authorities: !global.finds_authorities, sum };
        if !is_settled && Some(done.number) < self.needs().most_supersteps {
            return Ok(Next::Continue);
        }
        tolerance.into_iter().for_each(|_| done.figure("converged", u8::from(is_settled).into()));
        Ok(Next::Halt)
    }
}

impl Switching for Scores<'_> {
    fn edges(global: &Global) -> EdgeSet {
        if global.finds_authorities { EdgeSet::Reversed } else { EdgeSet::Given }
    }
}

impl Summing for Scores<'_> {
    #[inline]
    fn subtract(sum: u64, part: u64) -> u64 {
        sum.wrapping_sub(part)
    }
}
