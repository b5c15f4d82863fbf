//! The steps of `components`, whose tasks join edges as they arrive and store none.
//!
//! A graph so fits when its nodes do. A full block is sent on as a spanning forest.

use std::sync::Arc;

use anyhow::Result;

use super::question::{Question, Stages};
use crate::algorithms::Components;
use crate::algorithms::components::forest::Forest;
use crate::graph::store::EdgeBuffer;
use crate::graph::{Block, Cost, Dictionary, Edges, Node, Sink};
use crate::input::Reading;
use crate::steps::plan::Held;
use crate::steps::program::{self, WHOLE};
use crate::stream::{Records, Task};

pub type Definition = Question<Components, Joining>;

parameters! {
    pub struct Joining {}
}

impl Stages<Components> for Joining {
    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        job.steps()
            .hold_or_send(reading, task)?
            .map_or(Ok(()), |held: NamedForest| held.write(job, task))
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => program::gather::<NamedForest>(Forest::COST, records, task)?.write(job, task),
            _ => job.steps().reduce(stage, records, task),
        }
    }
}

#[derive(Default)]
struct NamedForest {
    names: Dictionary,
    forest: Forest,
}

impl NamedForest {
    fn write(self, job: &Definition, task: &mut Task) -> Result<()> {
        let names = Arc::new(self.names.into_names());
        let labels = self.forest.into_labels(&names);
        task.write_rows((&job.table(), job.top()), |_, results| results.labels(&names, &labels))
    }
}

impl Sink for NamedForest {
    const SIFTS: bool = true;

    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    #[inline]
    fn wants(&self, ends: [Node; 2], _: f64) -> bool {
        self.forest.may_be_apart(ends)
    }

    #[inline]
    fn prefetch(&self, ends: [Node; 2]) {
        self.forest.prefetch(ends);
    }

    fn add(&mut self, ends: &[[Node; 2]], _: &[f64]) {
        self.forest.join(self.names.len(), ends);
    }

    fn bytes(&self) -> usize {
        Forest::COST.of_nodes(&self.names)
    }
}

impl Held for NamedForest {
    fn new(_: Cost) -> Self {
        Self::default()
    }

    /// The block has an edge from each label to every other node of its component.
    fn take_block(&mut self) -> Block {
        let Self { names, forest } = std::mem::take(self);
        let ends = forest
            .into_labels(&names)
            .into_iter()
            .zip(0..)
            .map(|(label, node)| [label, node])
            .collect();
        let mut edges = Edges { ends, weights: Vec::new() };
        edges.drop_loops();
        Block::of(names, edges)
    }

    fn edges(&mut self) -> Option<&mut EdgeBuffer> {
        None
    }
}
