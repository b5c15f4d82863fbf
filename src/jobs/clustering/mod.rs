//! `node⇥coefficient`: how many of the possible edges among a node's neighbours exist.
//!
//! Each such edge makes a triangle, so by default this runs [`triangles`](crate::jobs::triangles)
//! and also counts degrees, at the same cost. The other method is in `friend_lists`. The average is
//! summed in fixed point, so that the order does not affect it.

mod friend_lists;

use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, READ, Stage};
use crate::jobs::options::{self, EDGES};
use crate::jobs::triangles::{Triangles, Want};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find each node's clustering coefficient",
    input: EDGES,
    output: "node<TAB>coefficient; average<TAB>X with --average",
    example: "edges.tsv --average",
    is_one_pipe: false,
};

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Method {
    /// From the triangles at each node
    #[default]
    Triangles,
    /// Every node sends its friend list to each friend
    TwoHop,
}

#[derive(Args)]
pub struct Options {
    /// Print only the average over all nodes
    #[arg(long)]
    average: bool,
    /// Count arcs among the in- and out-neighbours, as LDBC Graphalytics does
    #[arg(long)]
    directed: bool,
    /// How to count; the result is the same
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Print the K highest, highest first
    #[arg(long, value_name = "K", value_parser = options::positive, conflicts_with_all = ["average"])]
    top: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn triangles(&self) -> Triangles {
        let want = Want::Coefficients { directed: self.directed, average: self.average };
        Triangles { top: self.top, ..Triangles::wanting(want) }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        if self.directed {
            self.graph.reading(Weights::Ignored)
        } else {
            self.graph.reading_as_given()
        }
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        [self.triangles().flags(), vec![("two-hop", self.method == Method::TwoHop)]].concat()
    }

    fn columns(&self) -> Option<&'static str> {
        Some(if self.average { "measure,value" } else { "node,coefficient" })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        match self.method {
            Method::Triangles => self.triangles().read(self.reading(), task),
            Method::TwoHop => friend_lists::read(self.reading(), task),
        }
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.triangles().map(stage, records, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match (stage, self.method) {
            (READ, Method::TwoHop) => friend_lists::send_around(self.directed, records, task),
            (Stage::Overlap, _) => friend_lists::count_overlap(
                self.directed,
                self.triangles().verdicts(task),
                records,
                task,
            ),
            _ => self.triangles().reduce(stage, records, task),
        }
    }
}
