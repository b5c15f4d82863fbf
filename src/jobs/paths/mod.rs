//! Shortest paths, for `bfs` and `sssp`.
//!
//! There are two searches. *Relaxing* improves distances in any order until none improves.
//! *Levels* takes one edge at a time from all nodes at once, so it knows each path's length in
//! edges and can break ties by id; `--max-hops` and paths need it. For weighted paths without a
//! limit, relaxing comes first, and the levels then take only edges that arrive at a node's final
//! distance.
//!
//! `block` does this for a graph that fits, and `rounds` on the grid. There `trail` spells out
//! the paths.

mod block;
mod distance;
mod rounds;
mod trail;

use anyhow::Result;
use clap::Args;

use crate::graph::{Block, Cost, Repeats};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{Job, LINK, READ, ROWS, Stage, WHOLE, unknown_stage};
use crate::jobs::options;
use crate::output::rows;
use crate::runtime::grid;
use crate::runtime::packs::{self, Feed, GraphJob, Shape};
use crate::stream::{Records, Task};

#[derive(Args)]
struct PathOptions {
    /// Where paths start. If repeated, the nearest counts
    #[arg(long, value_name = "ID", required = true, allow_hyphen_values = true, value_parser = options::id)]
    source: Vec<String>,
    /// Add each node's path from the source, as a list
    #[arg(long)]
    paths: bool,
    /// Print this node's row only, with its path
    #[arg(long, value_name = "ID", allow_hyphen_values = true, value_parser = options::id)]
    target: Option<String>,
    /// Count only paths of at most N edges
    #[arg(long, value_name = "N")]
    max_hops: Option<u64>,
    #[command(flatten)]
    graph: GraphOptions,
}

/// The job, with or without weights.
#[derive(Args)]
pub struct Paths<const WEIGHTED: bool> {
    #[command(flatten)]
    options: PathOptions,
}

impl<const WEIGHTED: bool> Paths<WEIGHTED> {
    fn search(&self) -> Search<'_> {
        Search { options: &self.options, weighted: WEIGHTED }
    }
}

struct Search<'a> {
    options: &'a PathOptions,
    weighted: bool,
}

impl Search<'_> {
    fn wants_paths(&self) -> bool {
        self.options.paths || self.options.target.is_some()
    }

    fn relaxes(&self) -> bool {
        self.options.max_hops.is_none() && (self.weighted || !self.wants_paths())
    }

    fn takes_levels(&self) -> bool {
        self.options.max_hops.is_some() || self.wants_paths()
    }

    fn may_pass(&self, hops: u64) -> bool {
        self.options.max_hops.is_none_or(|most| hops < most)
    }

    fn prints(&self, name: &[u8]) -> bool {
        self.options.target.as_ref().is_none_or(|target| target.as_bytes() == name)
    }
}

impl<const WEIGHTED: bool> Job for Paths<WEIGHTED> {
    fn reading(&self) -> Reading {
        self.options.graph.reading(if WEIGHTED { Weights::NotNegative } else { Weights::Ignored })
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        let search = self.search();
        vec![
            ("relaxing", search.relaxes()),
            ("levels", search.takes_levels()),
            ("paths", search.wants_paths()),
        ]
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(&self.search(), Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            LINK => grid::split(self.search().shape(), records, task),
            ROWS => rows::select(records, task),
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        let search = &self.search();
        match stage {
            READ => packs::plan(search, records, task),
            WHOLE => packs::whole(search, records, task),
            LINK => rounds::link(search, records, task),
            Stage::Relax => rounds::relax(search, records, task),
            Stage::Level => rounds::level(search, records, task),
            Stage::Report => rounds::report(search, records, task),
            Stage::Trail => trail::double(records, task),
            ROWS => rows::print(records, task),
            _ => Err(unknown_stage()),
        }
    }
}

impl GraphJob for Search<'_> {
    type Held = Block;

    fn shape(&self) -> Shape {
        if !self.weighted {
            return Shape { cost: Cost { edge: 12, node: 72 }, state_bytes: 64, ..Shape::PLAIN };
        }
        // Under a limit, a node may be reached anew at each level, and paths need every time.
        let times =
            self.options.max_hops.filter(|_| self.wants_paths()).unwrap_or(1).min(64) as usize;
        let cost = Cost { edge: 28, node: 64 + 16 * times };
        Shape { weighted: true, repeats: Repeats::Lightest, cost, state_bytes: 64, ..Shape::PLAIN }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        let sources = self.options.source.iter().map(|id| ("--source", id.as_str()));
        sources.chain(self.options.target.as_deref().map(|id| ("--target", id))).collect()
    }

    fn solve(&self, graph: Block, task: &mut Task) -> Result<()> {
        block::solve(self, graph, task)
    }
}
