//! Degrees as sums of weights.
//!
//! Repeated edges add up, so no edge is kept. A mapper has two sums for each node, and sends
//! `node⇥sums⇥OUT⇥IN` when its table is full.

use anyhow::Result;

use crate::base::Put;
use crate::base::number::rising;
use crate::graph::order::SORTING_BYTES;
use crate::graph::weights::WeightSum;
use crate::graph::{Dictionary, Node, Sink};
use crate::input::{self, Reading};
use crate::steps::rows;
use crate::steps::top::Ranking;
use crate::stream::exit::{failure, shown};
use crate::stream::{Counter, Records, Task};

const SUMS: &str = "sums";

/// The fields after a node's id in its row. `into` is `None` for an undirected graph.
pub struct Degrees<T> {
    pub out: T,
    pub into: Option<T>,
}

impl<T: Put> Put for Degrees<T> {
    fn put(&self, to: &mut Vec<u8>) {
        match &self.into {
            Some(into) => (&self.out, into).put(to),
            None => self.out.put(to),
        }
    }
}

#[derive(Default)]
struct Table {
    names: Dictionary,
    sums: Vec<[WeightSum; 2]>,
}

impl Table {
    fn sums(&self, node: Node) -> [WeightSum; 2] {
        self.sums.get(node as usize).copied().unwrap_or_default()
    }

    fn send(&mut self, task: &mut Task) -> Result<()> {
        for node in self.names.nodes() {
            let [out, into] = self.sums(node);
            task.out.row((self.names.field(node), SUMS, out, into))?;
        }
        *self = Self::default();
        Ok(())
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
        self.sums.resize(self.names.len(), Default::default());
        for (&[source, target], &weight) in ends.iter().zip(weights) {
            self.sums[source as usize][0].add(weight);
            self.sums[target as usize][1].add(weight);
        }
    }

    fn bytes(&self) -> usize {
        self.names.bytes() + (size_of::<[WeightSum; 2]>() + SORTING_BYTES) * self.names.len()
    }
}

fn ranked([out, into]: [WeightSum; 2], undirected: bool) -> (u64, Degrees<f64>) {
    let degrees = Degrees { out: out.value(), into: (!undirected).then(|| into.value()) };
    (!rising(degrees.out + degrees.into.unwrap_or(0.0)), degrees)
}

fn check(name: &[u8], sums: [WeightSum; 2]) -> Result<()> {
    if sums.iter().all(|sum| sum.value().is_finite()) {
        return Ok(());
    }
    Err(failure(format!("the weights at {} add up to more than a 64-bit float holds", shown(name))))
}

pub fn read(reading: &Reading, top: Option<usize>, task: &mut Task) -> Result<()> {
    let mut table = Table::default();
    let fits = input::load(reading, task, &mut table, Table::send)? && task.sole;
    task.counters.add(if fits { Counter::Memory } else { Counter::Rounds }, 1);
    if !fits {
        return table.send(task);
    }
    table.names.nodes().try_for_each(|node| check(table.names.name(node), table.sums(node)))?;
    task.counters.add(Counter::Nodes, table.names.len() as u64);
    task.out.begin_answer()?;
    rows::write_ranked(&table.names, top, task, |node| {
        ranked(table.sums(node), reading.options.undirected)
    })
}

pub fn add_up(
    undirected: bool,
    top: Option<usize>,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let mut ranking = Ranking::new(top, task);
    while let Some(node) = records.next_group()? {
        let mut sums = [WeightSum::default(); 2];
        while let Some(mut record) = records.next_of(SUMS)? {
            for sum in &mut sums {
                sum.merge(record.payload.take()?);
            }
        }
        check(&node, sums)?;
        ranking.row(&node, ranked(sums, undirected), &mut task.out)?;
    }
    ranking.finish(&mut task.out)
}
