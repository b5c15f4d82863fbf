//! `node⇥distance`: the lightest path from a source to every node.
//!
//! The algorithm is in `search`. It carries routes only where paths are printed, since they
//! triple the size of a message.

mod distance;
mod search;

use anyhow::Result;
use clap::Args;

use self::search::{Route, Search};
use super::job::{About, Job, Stage};
use super::options::{self, NamedIds, WEIGHTED_EDGES};
use crate::input::{GraphOptions, Reading, Weights};
use crate::runtime::program::Visit;
use crate::steps;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find the weighted distance from a source to every node",
    input: WEIGHTED_EDGES,
    output: "node<TAB>distance, or inf where there is no path; with --paths or --target, <TAB>path too",
    example: "roads.tsv --source home --target work",
    is_one_pipe: false,
};

pub type Options = Paths<true>;

/// The options of a search, with or without weights.
#[derive(Args)]
pub struct Paths<const WEIGHTED: bool> {
    /// Where paths start. If repeated, the nearest counts
    #[arg(long, value_name = "ID", required = true, allow_hyphen_values = true, value_parser = options::id)]
    source: Vec<String>,
    /// Add each node's path from the source, as a list
    #[arg(long)]
    paths: bool,
    /// Print this node's row only, with its path; may be repeated
    #[arg(long, value_name = "ID", allow_hyphen_values = true, value_parser = options::id)]
    target: Vec<String>,
    /// Count only paths of at most N edges
    #[arg(long, value_name = "N")]
    max_hops: Option<u64>,
    #[command(flatten)]
    graph: GraphOptions,
}

impl<const WEIGHTED: bool> Paths<WEIGHTED> {
    fn wants_paths(&self) -> bool {
        self.paths || !self.target.is_empty()
    }

    fn search<R: Route>(&self) -> Search<'_, R> {
        Search {
            sources: NamedIds::new(&self.source),
            targets: NamedIds::new(&self.target),
            max_hops: self.max_hops,
            weighted: WEIGHTED,
            route: std::marker::PhantomData,
        }
    }
}

impl<const WEIGHTED: bool> Job for Paths<WEIGHTED> {
    fn reading(&self) -> Reading {
        self.graph.reading(if WEIGHTED { Weights::NotNegative } else { Weights::Ignored })
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("paths", self.wants_paths())]
    }

    fn columns(&self) -> Option<&'static str> {
        Some(match (WEIGHTED, self.wants_paths()) {
            (true, true) => "node,distance,path",
            (true, false) => "node,distance",
            (false, true) => "node,hops,path",
            (false, false) => "node,hops",
        })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        if self.wants_paths() {
            steps::read(&self.search::<Visit>(), self.reading(), task)
        } else {
            steps::read(&self.search::<()>(), self.reading(), task)
        }
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        if self.wants_paths() {
            steps::reduce(&self.search::<Visit>(), stage.of_runtime()?, records, task)
        } else {
            steps::reduce(&self.search::<()>(), stage.of_runtime()?, records, task)
        }
    }
}
