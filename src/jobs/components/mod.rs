//! `node⇥label`: connected components, each labelled with its first id.
//!
//! A mapper runs union-find and holds no edges, so a graph fits when its nodes do. What leaves a
//! block is a forest, as packs of `root⇥member…`. If those do not fit one task either, `contract`
//! shrinks them to one star for each component, in rounds that grow with log n. No round has more
//! edges than the one before.

mod contract;
mod forest;

use anyhow::Result;
use clap::Args;

use self::forest::Forest;
use crate::graph::Cost;
use crate::input::{GraphOptions, Reading};
use crate::jobs::job::{About, Job, READ, ROWS, Stage, WHOLE, unknown_stage};
use crate::jobs::options::EDGES;
use crate::output::rows;
use crate::runtime::packs::{self, Feed, GraphJob, Shape};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Label connected components, direction ignored",
    input: EDGES,
    output: "node<TAB>label, the label being the component's first id",
    example: "edges.tsv",
    is_one_pipe: false,
};

const SHAPE: Shape =
    Shape { cost: Cost { edge: 0, node: 16 }, has_all_rows: false, ..Shape::PLAIN };

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    graph: GraphOptions,
}

impl GraphJob for Options {
    type Held = Forest;

    fn shape(&self) -> Shape {
        SHAPE
    }

    fn solve(&self, mut forest: Forest, task: &mut Task) -> Result<()> {
        let (names, labels) = forest.take_labels();
        rows::write_values(&names, task, |node| Some(names.field(labels[node as usize])))
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(self, Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Merge => contract::to_members(records, task),
            ROWS => contract::to_rows(records, task),
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => packs::plan(self, records, task),
            WHOLE => packs::whole(self, records, task),
            Stage::Merge => contract::merge(records, task),
            Stage::Jump => contract::jump(records, task),
            ROWS => rows::print(records, task),
            _ => Err(unknown_stage()),
        }
    }
}
