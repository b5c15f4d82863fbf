//! `node⇥rank`: PageRank (Page and others, 1999), by power iteration.
//!
//! In each superstep a node divides its rank among its out-edges. The rank of dangling nodes, which
//! have none, is spread like a jump. Ranks are fixed-point integers, so sums do not depend on their
//! order. Changing their scale or any rounding would change the last digit of users' results.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::{About, Job, Stage};
use super::options::{self, EDGES, NamedIds};
use crate::base::number::Rounded;
use crate::input::{GraphOptions, Reading, Weights};
use crate::runtime::program::{
    Answer, Context, Next, Program, Round, Schedule, Superstep, Vertex, Weighting,
};
use crate::steps;
use crate::stream::{Records, Task, usage};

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
    #[arg(long, value_name = "T", default_value = "1e-6", allow_negative_numbers = true, value_parser = options::tolerance)]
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

impl Options {
    fn program(&self) -> PageRank<'_> {
        PageRank {
            damping: self.damping,
            stop: self.iterations.map_or(Stop::Below(self.tolerance), Stop::After),
            weighted: self.weighted,
            personalised: NamedIds::new(&self.personalize),
            top: self.top,
        }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        let weights = if self.weighted { Weights::NotNegative } else { Weights::Ignored };
        Reading { expects_weights: self.weighted, ..self.graph.reading(weights) }
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,rank")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::read(&self.program(), self.reading(), task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        steps::reduce(&self.program(), stage.of_runtime()?, records, task)
    }
}

/// A rank of 1.
const ONE: u64 = 1 << 62;

/// One of `count` equal shares, rounded to the nearest unit, or 0 if `count` is 0.
#[inline]
fn share(rank: u64, count: u64) -> u64 {
    rank.saturating_add(count / 2).checked_div(count).unwrap_or(0)
}

/// A fraction from 0 to 1 of the rank, to the nearest unit.
#[inline]
fn part(fraction: f64, rank: u64) -> u64 {
    let fraction = (fraction * 2_f64.powi(64)) as u64;
    ((u128::from(rank) * u128::from(fraction) + (1 << 63)) >> 64) as u64
}

#[derive(Clone, Copy)]
pub enum Stop {
    After(u64),
    Below(f64),
}

pub struct PageRank<'a> {
    pub damping: f64,
    pub stop: Stop,
    pub weighted: bool,
    /// The personalisation set, which jumps lead to. If it is empty, they lead to all nodes.
    pub personalised: NamedIds<'a>,
    pub top: Option<usize>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Page {
    rank: u64,
    degree: u32,
    takes_jumps: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    dangling: u64,
    change: u64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    nodes: u64,
    /// The rank that each node in the personalisation set gets from jumps and dangling nodes.
    jump: u64,
}

impl Program for PageRank<'_> {
    type State = Page;
    type Message = u64;
    type Totals = Totals;
    type Global = Global;
    type Value = Rounded;

    const SCHEDULE: Schedule = Schedule::Dense;

    fn weighting(&self) -> Weighting {
        if self.weighted { Weighting::Shares } else { Weighting::Ignored }
    }

    /// The change in round k is at most 2·d^(k-1), so past this limit only rounding can keep it
    /// above the tolerance.
    fn most_supersteps(&self) -> Option<u64> {
        Some(match self.stop {
            Stop::After(rounds) => rounds,
            Stop::Below(tolerance) => {
                ((tolerance / 16.0).ln() / self.damping.ln()).max(0.0) as u64 + 3
            }
        })
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        self.personalised.of("--personalize").collect()
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, jump: 0 }
    }

    fn init(&self, vertex: Vertex) -> Page {
        let takes_jumps = self.personalised.len() == 0 || self.personalised.contains(vertex.name);
        Page { rank: 0, degree: vertex.degree, takes_jumps }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, page: &mut Page, received: u64) -> u64 {
        let Global { nodes, jump } = context.global;
        let rank = match context.superstep {
            0 => share(ONE, nodes),
            _ => {
                part(self.damping, received).saturating_add(if page.takes_jumps { jump } else { 0 })
            }
        };
        let dangling = if page.degree == 0 { rank } else { 0 };
        context.count(Totals { dangling, change: rank.abs_diff(page.rank) });
        page.rank = rank;
        share(rank, page.degree.into())
    }

    #[inline]
    fn along(rank: u64, weight: Option<f64>) -> u64 {
        weight.map_or(rank, |share| part(share, rank))
    }

    #[inline]
    fn combine(a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    #[inline]
    fn add_up(a: Totals, b: Totals) -> Totals {
        Totals {
            dangling: a.dangling.wrapping_add(b.dangling),
            change: a.change.wrapping_add(b.change),
        }
    }

    fn advance(&self, global: &mut Global, done: Superstep<Totals>) -> Result<Next> {
        let receivers = if self.personalised.len() == 0 {
            global.nodes
        } else {
            self.personalised.len() as u64
        };
        let jumping = ONE - part(self.damping, ONE);
        global.jump =
            share(jumping.saturating_add(part(self.damping, done.totals.dangling)), receivers);

        let change = done.totals.change as f64 / ONE as f64;
        match self.stop {
            Stop::Below(tolerance) if done.number > 0 && change < tolerance => Ok(Next::Halt),
            _ if Some(done.number) < self.most_supersteps() => Ok(Next::Continue),
            Stop::After(_) => Ok(Next::Halt),
            Stop::Below(tolerance) => Err(usage(format!(
                "--tolerance {tolerance:e} is too small for the arithmetic on this graph, whose ranks keep changing by {change:.1e}"
            ))),
        }
    }

    fn round(&self, done: &Superstep<Totals>) -> Option<Round> {
        let change = Some(done.totals.change as f64 / ONE as f64);
        let tolerance = if let Stop::Below(tolerance) = self.stop { Some(tolerance) } else { None };
        Some(Round { number: done.number, change, tolerance })
    }

    fn answer(&self, _: &Global, _: &[u8], page: &Page) -> Result<Answer<Rounded>> {
        let rank = Rounded::ratio(page.rank.into(), ONE.into());
        Ok(Answer::Ranked(rank.falling(), rank))
    }

    fn top(&self) -> Option<usize> {
        self.top
    }
}
