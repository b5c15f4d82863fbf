//! Degrees as sums of weights.
//!
//! A mapper has two sums for each node, and sends `node⇥sums⇥OUT⇥IN` when its table is full.

use std::sync::Arc;

use anyhow::Result;

use crate::algorithms::degrees::Sums;
use crate::graph::weights::WeightSum;
use crate::graph::{Dictionary, Node, Sink};
use crate::input::Reading;
use crate::steps::plan;
use crate::steps::top::Ranking;
use crate::stream::{Records, Task};
use crate::table::Schema;

const SUMS: &str = "sums";

#[derive(Default)]
struct Table {
    names: Dictionary,
    sums: Sums,
}

impl Table {
    fn send(&mut self, task: &mut Task) -> Result<()> {
        let Self { names, sums } = std::mem::take(self);
        names.nodes().try_for_each(|node| {
            let [out, into] = sums.at(node);
            task.out.row((names.field(node), SUMS, out, into))
        })
    }
}

impl Sink for Table {
    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]) {
        self.sums.add(self.names.len(), ends, weights);
    }

    fn bytes(&self) -> usize {
        self.names.bytes() + Sums::COST.node * self.names.len()
    }
}

pub fn read(
    shape: (&Schema, Option<usize>),
    style: (bool, Option<u32>),
    reading: &Reading,
    task: &mut Task,
) -> Result<()> {
    let Some(Table { names, sums }) =
        plan::load_table(reading, Table::default(), task, Table::send)?
    else {
        return Ok(());
    };
    task.write_rows(shape, |_, results| sums.write(&Arc::new(names.into_names()), style, results))
}

pub fn add_up(
    style: (bool, Option<u32>),
    mut ranking: Ranking,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let mut row = Vec::new();
    while let Some(node) = records.next_group()? {
        let mut sums = [WeightSum::default(); 2];
        while let Some(mut record) = records.next_of(SUMS)? {
            for sum in &mut sums {
                sum.merge(record.payload.take()?);
            }
        }
        row.clear();
        Sums::fill(&node, sums, style, &mut row)?;
        ranking.row(&node, &row, &mut task.out)?;
    }
    ranking.finish(&mut task.out)
}
