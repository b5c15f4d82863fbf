//! `node⇥label`: strongly connected components, each labelled with its first id.
//!
//! One task runs Tarjan's algorithm, in `tarjan`, which reads each edge once. A depth-first search
//! cannot be distributed, so the plan `rounds` uses the vertex program in `colouring`.

mod colouring;
mod tarjan;

use anyhow::Result;
use clap::Args;

use self::colouring::Colouring;
use super::job::{About, Job, Stage, WHOLE};
use super::options::{EDGES, LabelOptions};
use crate::graph::{Block, Repeats};
use crate::input::{GraphOptions, Reading, Weights};
use crate::steps;
use crate::steps::rows;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Label strongly connected components",
    input: EDGES,
    output: "node<TAB>label, the label being the component's first id; label<TAB>nodes with --sizes",
    example: "edges.tsv --sizes",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn solve(&self, block: Block, task: &mut Task) -> Result<()> {
        let (names, lists) = block.into_graph(task.budget)?.into_lists(Repeats::Keep, |_| ())?;
        let labels = tarjan::labels(&names, &lists)?;
        drop(lists);
        rows::write_labels(&names, &labels, self.labels.sizes, task)
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        self.labels.flags()
    }

    fn columns(&self) -> Option<&'static str> {
        self.labels.columns()
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::hold_or_send(&Colouring(self.labels), self.reading(), task)?
            .map_or(Ok(()), |block| self.solve(block, task))
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => self.solve(steps::gather(&Colouring(self.labels), records, task)?, task),
            _ => steps::reduce(&Colouring(self.labels), stage.of_runtime()?, records, task),
        }
    }
}
