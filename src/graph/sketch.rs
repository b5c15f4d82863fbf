//! Estimates the size of a graph that is only ever seen in blocks.
//!
//! Blocks share nodes, so distinct nodes are estimated by HyperLogLog (Flajolet and others, 2007).
//! The estimate affects the plan but never the result.

use anyhow::{Result, ensure};

use super::block::NODES_SHARE;
use super::{Block, Cost, Dictionary, Names, id};
use crate::base::{Fields, Put};

const REGISTERS: usize = 1024;

pub struct Sketch {
    edges: u64,
    nodes: u64,
    name_bytes: u64,
    highest_value: u32,
    /// The HyperLogLog registers, each added to ASCII `0` so that they are printable.
    registers: Vec<u8>,
}

impl Default for Sketch {
    fn default() -> Self {
        Self {
            edges: 0,
            nodes: 0,
            name_bytes: 0,
            highest_value: 0,
            registers: vec![b'0'; REGISTERS],
        }
    }
}

impl Put for Sketch {
    fn put(&self, to: &mut Vec<u8>) {
        ((self.edges, self.nodes, self.name_bytes), self.highest_value, &self.registers).put(to);
    }
}

impl Sketch {
    pub fn count_edges(&mut self, edges: usize) {
        self.edges += edges as u64;
    }

    pub fn count(&mut self, block: &Block) {
        let names = &block.names;
        self.count_edges(block.edges.len());
        self.name_bytes += Names::bytes(names) as u64;
        self.highest_value = self.highest_value.max(names.highest_value());
        self.nodes += names.len() as u64;
        for name in names.nodes().map(|node| names.name(node)) {
            let hash = id::hash(name);
            let register = &mut self.registers[hash as usize % REGISTERS];
            *register = (*register).max(b'1' + hash.leading_zeros() as u8);
        }
    }

    /// Adds a sketch that was written as fields.
    pub fn merge(&mut self, mut fields: Fields) -> Result<()> {
        for total in [&mut self.edges, &mut self.nodes, &mut self.name_bytes] {
            *total = total.saturating_add(fields.take()?);
        }
        self.highest_value = self.highest_value.max(fields.take()?);
        let registers = fields.text();
        ensure!(registers.len() == REGISTERS, "the statistics are not whole");
        self.registers.iter_mut().zip(registers).for_each(|(kept, &sent)| *kept = sent.max(*kept));
        Ok(())
    }

    /// Overestimates by about 3 standard errors, since an underestimate would overfill a task.
    fn distinct_nodes(&self) -> f64 {
        let registers = REGISTERS as f64;
        let harmonic: f64 =
            self.registers.iter().map(|&register| 0.5_f64.powi(i32::from(register - b'0'))).sum();
        let raw = 0.7205 * registers * registers / harmonic;
        let empty = self.registers.iter().map(|&register| f64::from(register == b'0')).sum::<f64>();
        let estimate = if raw < 2.5 * registers && empty > 0.0 {
            registers * (registers / empty).ln()
        } else {
            raw
        };
        (1.1 * estimate).min(self.nodes as f64)
    }

    pub fn size(&self) -> Size {
        let name = self.name_bytes as f64 / self.nodes.max(1) as f64;
        Size {
            edges: self.edges as f64,
            nodes: self.distinct_nodes(),
            name,
            highest_value: self.highest_value,
        }
    }
}

pub struct Size {
    pub edges: f64,
    pub nodes: f64,
    /// The bytes that an average name takes in memory.
    pub name: f64,
    /// See [`Dictionary::highest_value`].
    pub highest_value: u32,
}

impl Size {
    /// Whatever the budget, what one task holds is numbered in 31 bits.
    pub fn can_be_numbered(&self) -> bool {
        self.nodes < 1.8e9
    }

    /// An estimate of [`Cost::of_nodes`].
    pub fn bytes_of_nodes(&self, cost: Cost) -> f64 {
        let index =
            Dictionary::index_bytes_for(self.nodes.min(1e12) as usize, self.highest_value) as f64;
        self.nodes * self.name
            + index.max(self.nodes * (cost.node as f64 + cost.name_copies as f64 * self.name))
    }

    pub fn bytes_in_memory(&self, cost: Cost) -> f64 {
        self.bytes_of_nodes(cost) + cost.of_edges(self.edges as usize, self.nodes as usize) as f64
    }

    /// The least budget with which one task holds the graph, if need be with its edges on disk.
    pub fn least_budget(&self, cost: Cost) -> f64 {
        self.bytes_in_memory(cost).min(self.bytes_of_nodes(cost) / NODES_SHARE)
    }
}
