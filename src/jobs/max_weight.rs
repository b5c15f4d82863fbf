//! `node⇥weight`: the heaviest edge out of, or into, each node that has one.
//!
//! One step. A mapper keeps one weight for each node, and sends `node⇥weight` when its table is
//! full. So it shuffles a line for each node in each block, and holds no edges.

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::job::{About, Job, Stage};
use super::options::WEIGHTED_EDGES;
use crate::base::prefetch::prefetch;
use crate::graph::order::SORTING_BYTES;
use crate::graph::{Dictionary, Node, Sink};
use crate::input::{self, GraphOptions, Reading, Weights};
use crate::steps::rows;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Find the heaviest edge at each node",
    input: WEIGHTED_EDGES,
    output: "node<TAB>weight",
    example: "edges.tsv --by target",
    is_one_pipe: true,
};

#[derive(ValueEnum, Clone, Copy, Default)]
enum End {
    #[default]
    Source,
    Target,
}

#[derive(Args)]
pub struct Options {
    /// The end at which an edge counts
    #[arg(long, value_enum, default_value_t)]
    by: End,
    #[command(flatten)]
    graph: GraphOptions,
}

/// Weights are finite, so this is below them all.
const NO_EDGE: f64 = f64::NEG_INFINITY;

#[derive(Default)]
struct Heaviest {
    by: End,
    names: Dictionary,
    weights: Vec<f64>,
}

impl Heaviest {
    fn weight(&self, node: Node) -> Option<f64> {
        self.weights.get(node as usize).copied().filter(|&weight| weight > NO_EDGE)
    }

    fn send(&mut self, task: &mut Task) -> Result<()> {
        let mut weighed = self
            .names
            .nodes()
            .filter_map(|node| Some((self.names.field(node), self.weight(node)?)));
        weighed.try_for_each(|row| task.out.row(row))?;
        *self = Self { by: self.by, ..Self::default() };
        Ok(())
    }
}

impl Sink for Heaviest {
    const SIFTS: bool = true;

    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    #[inline]
    fn wants(&self, ends: [Node; 2], weight: f64) -> bool {
        self.weights.get(ends[self.by as usize] as usize).is_none_or(|&heaviest| weight > heaviest)
    }

    #[inline]
    fn prefetch(&self, ends: [Node; 2]) {
        self.weights.get(ends[self.by as usize] as usize).map(prefetch);
    }

    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]) {
        self.weights.resize(self.names.len(), NO_EDGE);
        for (ends, &weight) in ends.iter().zip(weights) {
            let heaviest = &mut self.weights[ends[self.by as usize] as usize];
            *heaviest = weight.max(*heaviest);
        }
    }

    fn bytes(&self) -> usize {
        self.names.bytes() + (size_of::<f64>() + SORTING_BYTES) * self.names.len()
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        let only_end = (!self.graph.undirected).then_some(self.by as usize);
        Reading { only_end, ..self.graph.reading(Weights::Required) }
    }

    fn columns(&self) -> Option<&'static str> {
        Some("node,weight")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let mut heaviest = Heaviest { by: self.by, ..Heaviest::default() };
        let fits = input::load(&self.reading(), task, &mut heaviest, Heaviest::send)? && task.sole;
        task.counters.add(if fits { Counter::Memory } else { Counter::Rounds }, 1);
        if !fits {
            return heaviest.send(task);
        }
        task.counters.add(Counter::Nodes, heaviest.names.len() as u64);
        task.out.begin_answer()?;
        rows::write_values(&heaviest.names, task, |node| heaviest.weight(node))
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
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
