//! `node⇥list`: the in-neighbours of every node.
//!
//! One step, with the records of [`Listing`], on edges turned round in the mapper. It shuffles
//! the graph's distinct edges once, packed by node.

use anyhow::Result;
use clap::Args;

use super::adjacency::listing::Listing;
use super::job::{About, Job, Stage};
use super::options::EDGES;
use crate::input::{GraphOptions, Reading, Weights};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List the in-neighbours of every node",
    input: EDGES,
    output: "node<TAB>list",
    example: "links.txt --format adjacency",
    is_one_pipe: true,
};

const LISTING: Listing = Listing { reversed: true, chunk: None };

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    graph: GraphOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,list")
    }

    fn has_quoted_keys(&self) -> bool {
        true
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        LISTING.map(self.reading(), task)
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        LISTING.reduce(records, task)
    }
}
