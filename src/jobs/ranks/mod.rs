//! PageRank's machinery, for `pagerank` and `actor-rank`.
//!
//! A block that holds the graph runs all the rounds itself (`block`). Otherwise `link` lays the
//! graph out on the grid and each `round` is a step (`rounds`). Both do the same whole-number
//! arithmetic (`arithmetic`), so both print the same bytes.

mod arithmetic;
mod block;
mod rounds;

use anyhow::Result;

use crate::graph::id::Ordered;
use crate::graph::{Block, Cost, Repeats};
use crate::jobs::job::{LINK, READ, ROWS, Stage, TOP, WHOLE, unknown_stage};
use crate::output::rows;
use crate::output::top::{Entry, Top};
use crate::runtime::grid;
use crate::runtime::packs::{self, GraphJob, Shape};
use crate::stream::{Records, Task, usage};

#[derive(Clone, Copy)]
pub enum Stop {
    After(u64),
    Below(f64),
}

pub struct Ranking<'a> {
    pub damping: f64,
    pub stop: Stop,
    pub weighted: bool,
    /// The nodes that a jump leads to. None means all.
    pub favoured: &'a [String],
    pub top: Option<usize>,
}

impl Ranking<'_> {
    /// The change of round k is at most 2·d^(k-1), so by this round only rounding can keep it up.
    fn most_rounds(&self) -> u64 {
        match self.stop {
            Stop::After(rounds) => rounds,
            Stop::Below(tolerance) => {
                ((tolerance / 16.0).ln() / self.damping.ln()).max(0.0) as u64 + 3
            }
        }
    }

    /// Whether the ranks after this many rounds are the result. `change` is the last round's.
    fn is_done(&self, rounds: u64, change: u64) -> Result<bool> {
        match self.stop {
            Stop::After(wanted) => Ok(rounds >= wanted),
            Stop::Below(tolerance) if rounds > 0 && arithmetic::to_float(change) < tolerance => {
                Ok(true)
            }
            Stop::Below(tolerance) if rounds >= self.most_rounds() => Err(usage(format!(
                "--tolerance {tolerance:e} is too small for the arithmetic on this graph, whose ranks keep changing by {:.1e}",
                arithmetic::to_float(change)
            ))),
            Stop::Below(_) => Ok(false),
        }
    }

    pub fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match (stage, self.top) {
            (LINK, _) => grid::split(self.shape(), records, task),
            (TOP, Some(count)) => Top::gather(count, records, task)?.send(&mut task.out),
            _ => records.forward(&mut task.out),
        }
    }

    pub fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match (stage, self.top) {
            (READ | Stage::Costars, _) => packs::plan(self, records, task),
            (WHOLE, _) => packs::whole(self, records, task),
            (LINK, _) => rounds::link(self, records, task),
            (Stage::Round, _) => rounds::round(self, records, task),
            (ROWS, _) => rows::print(records, task),
            (TOP, Some(count)) => Top::gather(count, records, task)?.print(&mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}

fn offer(top: &mut Top, name: &[u8], rank: u64) -> Result<()> {
    let value = arithmetic::printed(rank);
    top.offer(Entry { rank: value.falling(), name: Ordered(name), value })
}

impl GraphJob for Ranking<'_> {
    type Held = Block;

    fn shape(&self) -> Shape {
        if self.weighted {
            // Repeated edges stay apart, since adding their weights would depend on the order.
            Shape {
                weighted: true,
                repeats: Repeats::Keep,
                cost: Cost { edge: 28, node: 112 },
                state_bytes: 64,
                ..Shape::PLAIN
            }
        } else {
            Shape { cost: Cost { edge: 12, node: 56 }, state_bytes: 40, ..Shape::PLAIN }
        }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        self.favoured.iter().map(|id| ("--personalize", id.as_str())).collect()
    }

    fn solve(&self, graph: Block, task: &mut Task) -> Result<()> {
        let (names, ranks) = block::rank(self, graph, task)?;
        let Some(count) = self.top else {
            return rows::write_values(&names, task, |node| {
                Some(arithmetic::printed(ranks[node as usize]))
            });
        };
        let mut top = Top::new(count, task);
        names
            .nodes()
            .zip(ranks)
            .try_for_each(|(node, rank)| offer(&mut top, names.name(node), rank))?;
        top.print(&mut task.out)
    }
}
