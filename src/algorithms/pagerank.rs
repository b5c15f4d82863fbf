//! `node⇥rank`: PageRank (Page and others, 1999), by power iteration.
//!
//! In each superstep a node divides its rank among its out-edges. The rank of dangling nodes, which
//! have none, is spread like a jump. Ranks are fixed-point integers, so sums do not depend on their
//! order. Changing their scale or any rounding would change the last digit of users' results.

use std::hint::select_unpredictable;

use anyhow::Result;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::checks::{self, DEFAULT_TOLERANCE};
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Error;
use crate::graph::{Wants, Weights};
use crate::runtime::{
    Context, Needs, Next, Program, Schedule, Summing, Superstep, Vertex, Weighting,
};
use crate::table::{Column, Schema, Value};

parameters! {
    /// Ranks nodes by PageRank, in the columns `node` and `rank`.
    pub struct PageRank {
        /// The chance of following an edge rather than jumping.
        damping: f64 = 0.85 => "D",
        /// Stop when a round changes the ranks by less than this in all [default: 1e-6].
        tolerance: Option<f64> => "T",
        /// Run exactly N rounds instead.
        iterations: Option<u64> => "N",
        /// Share rank by weight, repeated edges adding up.
        weighted: bool,
        /// Send jumps and the rank of sinks to this node; may be repeated.
        personalize: Vec<String> => "ID",
    }
}

impl Algorithm for PageRank {
    const ABOUT: About = About {
        theme: Theme::Ranks,
        summary: "Rank nodes by PageRank",
        input: EDGES,
        output: "node<TAB>rank; the ranks sum to 1",
        example: "edges.tsv --top 10",
    };
    const IDS: Option<&str> = Some("personalize");

    fn check(&self) -> Result<(), Error> {
        checks::require(
            (0.0..1.0).contains(&self.damping),
            "`damping` must be from 0 up to but not including 1",
        )?;
        checks::stopping(self.tolerance, self.iterations.is_some())
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::NotNegative)
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("personalize", &self.personalize)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("rank").ranking()])
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let tolerance = self.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        // The change in round k is at most 2·d^(k-1), so past this only rounding can keep it up.
        let enough = ((tolerance / 16.0).ln() / self.damping.ln()).max(0.0) as u64 + 3;
        let (rounds, jumps_to) =
            (self.iterations.unwrap_or(enough), checks::distinct(&self.personalize));
        let damping = Fraction::new(self.damping);
        runner.run(&Surfer { of: self, damping, tolerance, rounds, jumps_to }, &|_, page, row| {
            row.push(Value::Ratio(page.rank().into(), ONE.into()));
            Ok(())
        })
    }
}

/// A rank of 1.
const ONE: u64 = 1 << 62;

/// One of `count` equal shares, rounded to the nearest unit, or 0 if `count` is 0.
#[inline]
fn share(rank: u64, count: u64) -> u64 {
    // A branch for the dangling nodes would be hard to predict.
    select_unpredictable(count == 0, 0, rank.saturating_add(count / 2) / count.max(1))
}

/// A number from 0 to 1, in units of 2^-64.
#[derive(Clone, Copy)]
struct Fraction(u64);

impl Fraction {
    #[inline]
    fn new(fraction: f64) -> Self {
        Self((fraction * 2_f64.powi(64)) as u64)
    }

    /// This part of the rank, to the nearest unit.
    #[inline]
    fn of(self, rank: u64) -> u64 {
        ((u128::from(rank) * u128::from(self.0) + (1 << 63)) >> 64) as u64
    }
}

struct Surfer<'a> {
    of: &'a PageRank,
    damping: Fraction,
    tolerance: f64,
    rounds: u64,
    /// If this is empty, jumps lead to all nodes.
    jumps_to: HashSet<&'a [u8]>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(C, packed(4))]
struct Page {
    /// The rank, and perhaps [`NO_JUMPS`].
    marked_rank: u64,
    degree: u32,
}

/// Marks a node that jumps do not lead to. It is a bit that no rank reaches, to save memory.
const NO_JUMPS: u64 = 1 << 63;

impl Page {
    #[inline]
    fn rank(self) -> u64 {
        self.marked_rank & !NO_JUMPS
    }
}

impl Program for Surfer<'_> {
    type State = Page;
    type Message = u64;
    /// The rank of the dangling nodes, and by how much all ranks have changed.
    type Totals = (u64, u64);
    /// The number of nodes, and the rank that each node that takes jumps gets from them.
    type Global = (u64, u64);

    const SCHEDULE: Schedule<Self> = Schedule::summing();

    fn needs(&self) -> Needs {
        let weighting = if self.of.weighted { Weighting::Shares } else { Weighting::Ignored };
        Needs { weighting, most_supersteps: Some(self.rounds), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> (u64, u64) {
        (nodes, 0)
    }

    fn init(&self, vertex: Vertex) -> Page {
        let takes_jumps = self.jumps_to.is_empty() || self.jumps_to.contains(vertex.name);
        Page { marked_rank: if takes_jumps { 0 } else { NO_JUMPS }, degree: vertex.degree }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, page: &mut Page, received: u64) -> u64 {
        let ((nodes, jump), mark) = (context.global, page.marked_rank & NO_JUMPS);
        let rank = match context.superstep {
            0 => share(ONE, nodes),
            _ => self.damping.of(received).saturating_add(jump * u64::from(mark == 0)),
        };
        context.count((if page.degree == 0 { rank } else { 0 }, rank.abs_diff(page.rank())));
        page.marked_rank = mark | rank;
        share(rank, page.degree.into())
    }

    #[inline]
    fn along(rank: u64, share: f64) -> u64 {
        if share == 1.0 { rank } else { Fraction::new(share).of(rank) }
    }

    #[inline]
    fn combine(a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    #[inline]
    fn add_up(a: (u64, u64), b: (u64, u64)) -> (u64, u64) {
        (a.0.wrapping_add(b.0), a.1.wrapping_add(b.1))
    }

    fn advance(
        &self,
        (nodes, jump): &mut (u64, u64),
        done: &mut Superstep<(u64, u64)>,
    ) -> Result<Next, Error> {
        let (damping, change) = (self.damping, done.totals.1 as f64 / ONE as f64);
        let jumping = (ONE - damping.of(ONE)).saturating_add(damping.of(done.totals.0));
        *jump = share(
            jumping,
            if self.jumps_to.is_empty() { *nodes } else { self.jumps_to.len() as u64 },
        );
        let tolerance = self.of.iterations.is_none().then_some(self.tolerance);
        let is_settled = done.round(done.number, Some(change), tolerance);
        match tolerance {
            _ if !is_settled && done.number < self.rounds => Ok(Next::Continue),
            Some(tolerance) if !is_settled => Err(Error::parameter(format!(
                "`tolerance` {tolerance:e} is too small for the arithmetic on this graph, whose ranks keep changing by {change:.1e}"
            ))),
            _ => Ok(Next::Halt),
        }
    }
}

impl Summing for Surfer<'_> {
    #[inline]
    fn subtract(sum: u64, part: u64) -> u64 {
        sum.wrapping_sub(part)
    }
}
