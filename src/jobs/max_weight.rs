//! The one step of `max-weight`.
//!
//! A mapper keeps one weight for each node, and sends `node⇥weight` when its table is full. So it
//! shuffles a line for each node in each block, and holds no edges.

use std::sync::Arc;

use anyhow::Result;

use super::question::{Question, Stages};
use crate::algorithms::max_weight::{Heaviest, NO_EDGE};
use crate::algorithms::{Algorithm, MaxWeight};
use crate::base::Error;
use crate::base::prefetch::prefetch_at;
use crate::graph::{Dictionary, Node, Sink};
use crate::input::{ReadOptions, Reading};
use crate::steps::plan;
use crate::stream::{Records, Task};

pub type Definition = Question<MaxWeight, Weighing>;

parameters! {
    pub struct Weighing {}
}

impl Stages<MaxWeight> for Weighing {
    const IS_ONE_PIPE: bool = true;

    fn settle(job: &mut Definition, input: ReadOptions) -> Result<Reading, Error> {
        let only_end = (!job.is_undirected).then_some(job.algorithm.by as usize);
        Ok(Reading { only_end, ..Reading::graph(input, job.algorithm.wants())? })
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        let (heaviest, node_bytes) = (Heaviest::new(job.algorithm.by), job.algorithm.cost().node);
        let table = Table { names: Dictionary::default(), heaviest, node_bytes };
        let Some(Table { names, heaviest, .. }) =
            plan::load_table(reading, table, task, Table::send)?
        else {
            return Ok(());
        };
        task.write_rows((&job.table(), None), |_, results| {
            heaviest.write(&Arc::new(names.into_names()), results)
        })
    }

    fn reduce(_: &Definition, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(node) = records.next_group()? {
            let mut heaviest = NO_EDGE;
            while let Some(mut record) = records.next()? {
                heaviest = heaviest.max(record.value.take()?);
            }
            task.out.row((node, heaviest))?;
        }
        Ok(())
    }
}

struct Table {
    names: Dictionary,
    heaviest: Heaviest,
    node_bytes: usize,
}

impl Table {
    fn send(&mut self, task: &mut Task) -> Result<()> {
        let mut rows = self
            .names
            .nodes()
            .filter_map(|node| Some((self.names.field(node), self.heaviest.at(node)?)));
        rows.try_for_each(|row| task.out.row(row))?;
        (self.names, self.heaviest) = (Dictionary::default(), Heaviest::new(self.heaviest.by));
        Ok(())
    }

    #[inline]
    fn node_of(&self, ends: [Node; 2]) -> usize {
        ends[self.heaviest.by as usize] as usize
    }
}

impl Sink for Table {
    const SIFTS: bool = true;

    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    #[inline]
    fn wants(&self, ends: [Node; 2], weight: f64) -> bool {
        self.heaviest.weights.get(self.node_of(ends)).is_none_or(|&heaviest| weight > heaviest)
    }

    #[inline]
    fn prefetch(&self, ends: [Node; 2]) {
        prefetch_at(&self.heaviest.weights, self.node_of(ends));
    }

    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]) {
        self.heaviest.add(self.names.len(), ends, weights);
    }

    fn bytes(&self) -> usize {
        self.names.bytes() + self.node_bytes * self.names.len()
    }
}
