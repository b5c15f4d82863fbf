//! A block: as much of a graph as one task's budget holds.

use std::ops::Range;

use anyhow::Result;

use super::store::EdgeBuffer;
use super::{Dictionary, Edges, Graph, Names, Node, order};

/// Whatever takes in edges until it is full.
pub trait Sink: Send + Sync {
    fn names(&self) -> &Dictionary;
    fn names_mut(&mut self) -> &mut Dictionary;

    /// Takes edges among nodes that are in the dictionary already. `weights` may be empty.
    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]);

    /// What it holds, and will need in order to finish its work.
    fn bytes(&self) -> usize;

    /// Whether [`Self::wants`] is worth asking.
    const SIFTS: bool = false;

    /// False for an edge that would change nothing. Many threads ask at once, which spares the
    /// one that calls [`Self::add`]. An end may be a node that the sink has yet to see.
    fn wants(&self, _ends: [Node; 2], _weight: f64) -> bool {
        true
    }

    /// Starts to fetch what [`Self::wants`] will read.
    fn prefetch(&self, _ends: [Node; 2]) {}
}

/// The bytes that a job's work on a block takes at its peak, beside the names.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub edge: usize,
    pub node: usize,
}

impl Cost {
    /// To make edges into lists, and to write a row for each node in order.
    pub const LISTS: Self = Self {
        edge: size_of::<[Node; 2]>() + size_of::<Node>(),
        node: size_of::<Range<usize>>() + order::SORTING_BYTES,
    };

    pub const fn weighted(self) -> Self {
        Self { edge: self.edge + 2 * size_of::<f64>(), ..self }
    }

    pub const fn mirrored(self) -> Self {
        Self { edge: 2 * self.edge, ..self }
    }

    /// To keep each node's list of sources as well.
    pub const fn with_reverse(self) -> Self {
        Self { edge: self.edge + size_of::<Node>(), node: self.node + size_of::<usize>() }
    }

    pub const fn and_for_each_node(self, bytes: usize) -> Self {
        Self { node: self.node + bytes, ..self }
    }

    /// Of the nodes alone. The table that finds them by name is gone before the work begins.
    pub fn of_nodes(self, names: &Dictionary) -> usize {
        Names::bytes(names) + names.index_bytes().max(names.len() * self.node)
    }
}

#[derive(Default)]
pub struct Block {
    pub names: Dictionary,
    pub edges: EdgeBuffer,
    cost: Cost,
}

impl Block {
    pub fn new(cost: Cost) -> Self {
        Self { cost, ..Self::default() }
    }

    /// Ends the reading.
    pub fn into_graph(self, budget: usize) -> Result<Graph> {
        let spare = budget.saturating_sub(self.cost.of_nodes(&self.names)).max(budget / 8);
        Ok(Graph {
            names: self.names.into_names(),
            edges: self.edges.close(spare / self.cost.edge.max(1))?,
        })
    }

    /// Hands over the contents, and starts afresh.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.cost))
    }

    pub fn of(names: Dictionary, edges: Edges) -> Self {
        let mut block = Self { names, ..Self::default() };
        block.edges.held = edges;
        block
    }
}

impl Sink for Block {
    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]) {
        self.edges.add(ends, weights);
    }

    fn bytes(&self) -> usize {
        self.cost.of_nodes(&self.names) + self.edges.held.len() * self.cost.edge
    }
}
