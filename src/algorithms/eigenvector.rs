//! `node⇥score`: the leading eigenvector of the edges that reach each node, by power iteration.
//!
//! A round takes two supersteps. In one the nodes add up their sources' scores, and in the other
//! they scale those sums. A share of the old score is kept, or the scores of a graph with two sides
//! would swing for ever. Sums over nodes are exact, so they do not depend on their order.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::checks::{self, DEFAULT_TOLERANCE};
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Error;
use crate::graph::weights::WeightSum;
use crate::graph::{Wants, Weights};
use crate::runtime::{
    Context, Needs, Next, Program, Schedule, Summing, Superstep, Vertex, Weighting,
};
use crate::table::{Column, Report, Schema, Value};

parameters! {
    /// Scores nodes by eigenvector centrality, in the columns `node` and `score`.
    pub struct Eigenvector {
        /// Use the weights, repeated edges adding up.
        weighted: bool,
        /// Stop when a round changes the scores by less than this in all, or after 1,000 rounds [default: 1e-6].
        tolerance: Option<f64> => "T",
        /// Run exactly N rounds instead.
        iterations: Option<u32> => "N",
    }
}

impl Algorithm for Eigenvector {
    const ABOUT: About = About {
        theme: Theme::Ranks,
        summary: "Score nodes by the scores of the nodes that point to them",
        input: EDGES,
        output: "node<TAB>score; the squares of the scores sum to 1",
        example: "edges.tsv --undirected --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::stopping(self.tolerance, self.iterations.is_some())
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::NotNegative)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("score").ranking()])
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&Power(self), &|_, node, row| {
            row.push(Value::Ratio(node.score.into(), ONE as u128));
            Ok(())
        })
    }

    fn note(&self, report: &Report) -> Option<String> {
        checks::unsettled(report)
    }
}

struct Power<'a>(&'a Eigenvector);

/// A score of 1.
const ONE: f64 = (1_u64 << 62) as f64;
/// The weight of the old scores beside the new, both of length 1.
const KEPT: f64 = 0.25;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct State {
    score: u64,
    received: f64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Global {
    /// A new score is the first times what was received, plus the second times the old score.
    factors: [f64; 2],
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Totals {
    /// The squares of what was received, and its products with the scores.
    squares: WeightSum,
    products: WeightSum,
    change: u128,
}

impl Program for Power<'_> {
    type State = State;
    type Message = u128;
    type Totals = Totals;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::summing();

    fn needs(&self) -> Needs {
        let weighting = if self.0.weighted { Weighting::Whole } else { Weighting::Ignored };
        Needs {
            weighting,
            most_supersteps: Some(2 * u64::from(self.0.iterations.unwrap_or(1000))),
            ..Needs::new()
        }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { factors: [0.0, 1.0 / (nodes as f64).sqrt()] }
    }

    fn init(&self, _: Vertex) -> State {
        State { score: ONE as u64, received: 0.0 }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, received: u128) -> u128 {
        let (old, [new_factor, old_factor]) = (node.score, context.global.factors);
        if context.superstep.is_multiple_of(2) {
            node.score = (new_factor * node.received + old_factor * old as f64).round() as u64;
            context.totals.change += u128::from(node.score.abs_diff(old));
            return node.score.into();
        }
        node.received = received as f64;
        context.totals.squares.add(node.received * node.received);
        context.totals.products.add(node.received * old as f64);
        0
    }

    #[inline]
    fn along(score: u128, weight: f64) -> u128 {
        score * u128::from(weight as u64)
    }

    #[inline]
    fn combine(a: u128, b: u128) -> u128 {
        a.wrapping_add(b)
    }

    fn add_up(mut a: Totals, b: Totals) -> Totals {
        a.squares.merge(b.squares);
        a.products.merge(b.products);
        Totals { change: a.change + b.change, ..a }
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<Totals>) -> Result<Next, Error> {
        let Totals { squares, products, change } = done.totals;
        if !done.number.is_multiple_of(2) {
            let length = squares.value().sqrt();
            let cosine = products.value() / length / ONE;
            let new_length = (1.0 + 2.0 * KEPT * cosine + KEPT * KEPT).sqrt();
            global.factors = if length > 0.0 {
                [ONE / length / new_length, KEPT / new_length]
            } else {
                [0.0, 1.0]
            };
            return Ok(Next::Continue);
        }
        let tolerance =
            self.0.iterations.is_none().then(|| self.0.tolerance.unwrap_or(DEFAULT_TOLERANCE));
        let is_settled = done.round(done.number / 2, Some(change as f64 / ONE), tolerance);
        if !is_settled && Some(done.number) < self.needs().most_supersteps {
            return Ok(Next::Continue);
        }
        tolerance.into_iter().for_each(|_| done.figure("converged", u8::from(is_settled).into()));
        Ok(Next::Halt)
    }
}

impl Summing for Power<'_> {
    #[inline]
    fn subtract(sum: u128, part: u128) -> u128 {
        sum.wrapping_sub(part)
    }
}
