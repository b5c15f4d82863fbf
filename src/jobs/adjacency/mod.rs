//! `node⇥list`: the out-neighbours of every node, loops included.
//!
//! One step, with the records of [`Listing`]. It shuffles the graph's distinct edges once, packed
//! by node.

pub mod listing;

use anyhow::Result;
use clap::Args;

use self::listing::Listing;
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, Stage};
use crate::jobs::options::{self, EDGES};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List the out-neighbours of every node",
    input: EDGES,
    output: "node<TAB>list",
    example: "edges.tsv --undirected",
    is_one_pipe: true,
};

#[derive(Args)]
pub struct Options {
    /// Cut each list into rows of at most N ids
    #[arg(long, value_name = "N", value_parser = options::positive)]
    chunk: Option<usize>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn listing(&self) -> Listing {
        Listing { reversed: false, chunk: self.chunk }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("chunks", self.chunk.is_some())]
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,list")
    }

    fn has_quoted_keys(&self) -> bool {
        true
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        self.listing().map(self.reading(), task)
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        self.listing().reduce(records, task)
    }
}
