//! `node⇥count`: the triangles at every node, their total, or each of them.
//!
//! The method is described in `steps`, and takes at most m^1.5 work for m edges. With
//! `--method blocks`, a graph that does not fit is shuffled about √(m / budget) times. With
//! `--method wedges`, every pair in a node's list is a line through `sort`, whatever the budget.

mod block;
mod cells;
mod close;
mod finds;
mod kernel;
mod orient;
mod standings;
mod steps;
mod want;

use anyhow::Result;
use clap::{Args, ValueEnum};

pub use self::finds::Verdicts;
pub use self::steps::Triangles;
pub use self::want::Want;
use crate::input::{GraphOptions, Reading};
use crate::jobs::job::{About, Job, Stage};
use crate::jobs::options::{self, EDGES};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Count or list triangles, direction ignored",
    input: EDGES,
    output: "node<TAB>count; triangles<TAB>N with --total; a<TAB>b<TAB>c with --list",
    example: "edges.tsv --total",
    is_one_pipe: false,
};

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Method {
    /// Count in memory, a block at a time
    #[default]
    Blocks,
    /// The classic two rounds: propose pairs of neighbours, then check each against the edges
    Wedges,
}

#[derive(Args)]
pub struct Options {
    /// Print only the number of triangles
    #[arg(long, conflicts_with = "list")]
    total: bool,
    /// Print each triangle
    #[arg(long)]
    list: bool,
    /// How to find them; the result is the same
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive, conflicts_with_all = ["total", "list"])]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn triangles(&self) -> Triangles {
        let want = match (self.total, self.list) {
            (true, _) => Want::Total,
            (_, true) => Want::List,
            _ => Want::PerNode,
        };
        Triangles { want, by_wedges: self.method == Method::Wedges, top: self.top }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        self.triangles().flags()
    }

    fn columns(&self) -> Option<&'static str> {
        Some(match (self.total, self.list) {
            (true, _) => "measure,value",
            (_, true) => "a,b,c",
            _ => "node,count",
        })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        self.triangles().read(self.reading(), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.triangles().map(stage, records, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.triangles().reduce(stage, records, task)
    }
}
