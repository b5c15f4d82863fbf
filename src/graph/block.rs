//! A block is as much of a graph as fits in one task's memory budget.

use anyhow::Result;

use super::carried::Carried;
use super::starts::Starts;
use super::store::EdgeBuffer;
use super::{Dictionary, EdgeList, Edges, Names, Node, Side, order};

/// Receives edges as they are read, until it fills the memory budget.
pub trait Sink: Send + Sync {
    fn names(&self) -> &Dictionary;
    fn names_mut(&mut self) -> &mut Dictionary;

    /// Takes edges among nodes that are in the dictionary already. `weights` may be empty.
    fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]);

    /// Takes the line of cells that an edge came from, if the job asked for those.
    fn carry(&mut self, _ends: [Node; 2], _row: &[u8]) {}

    /// The bytes in use now, plus those needed to finish the work.
    fn bytes(&self) -> usize;

    /// Whether the sink filters edges with [`Self::wants`].
    const SIFTS: bool = false;

    /// Returns false for an edge that would change nothing. All threads run this filter, to save
    /// work for the one that calls [`Self::add`]. Either node may still be new to the sink.
    fn wants(&self, _ends: [Node; 2], _weight: f64) -> bool {
        true
    }

    /// Prefetches what [`Self::wants`] will read.
    fn prefetch(&self, _ends: [Node; 2]) {}
}

/// The share of the budget that the nodes may take when the edges are on disk.
pub const NODES_SHARE: f64 = 0.875;

/// A job's peak memory in bytes per edge and per node, not counting the names.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub edge: usize,
    pub node: usize,
    /// How many times the names are held, beyond the first.
    pub name_copies: usize,
    /// Whether the job needs less than this if every weight fits a byte.
    pub takes_small_weights: bool,
    /// The job only lists the neighbours on this side, so its edges may wait in buckets.
    pub only_lists: Option<Side>,
    /// Whether the job has no plan `rounds`.
    pub needs_one_task: bool,
}

impl Cost {
    /// The cost of building adjacency lists and writing a sorted row for each node.
    pub const LISTS: Self = Self {
        edge: size_of::<[Node; 2]>() + size_of::<Node>(),
        node: Starts::NODE_BYTES + order::SORTING_BYTES,
        name_copies: 0,
        takes_small_weights: false,
        only_lists: None,
        needs_one_task: false,
    };

    pub const fn weighted(self) -> Self {
        Self { edge: self.edge + 2 * size_of::<f64>(), ..self }
    }

    /// The cost of doing both, one after the other.
    pub fn max(self, other: Self) -> Self {
        Self { edge: self.edge.max(other.edge), node: self.node.max(other.node), ..self }
    }

    pub const fn in_one_task(self) -> Self {
        Self { needs_one_task: true, ..self }
    }

    /// Adds the cost of keeping the edges as they were read, and a second copy of the names.
    pub const fn with_copy(self, is_weighted: bool) -> Self {
        let edge = size_of::<[Node; 2]>() + if is_weighted { size_of::<f64>() } else { 0 };
        Self { edge: self.edge + edge, name_copies: self.name_copies + 1, ..self }
    }

    pub const fn mirrored(self) -> Self {
        Self { edge: 2 * self.edge, ..self }
    }

    /// Adds the cost of keeping each node's list of sources as well.
    pub const fn with_reverse(self) -> Self {
        Self { edge: self.edge + size_of::<Node>(), node: self.node + Starts::NODE_BYTES, ..self }
    }

    pub const fn and_for_each_node(self, bytes: usize) -> Self {
        Self { node: self.node + bytes, ..self }
    }

    /// Allows for so many bytes a node that are freed before the rows are sorted.
    pub fn working_with(self, bytes: usize) -> Self {
        self.and_for_each_node(bytes.saturating_sub(order::SORTING_BYTES))
    }

    /// The bytes that edges need in memory. There the lists have a second, wider offset for each
    /// node, and the budget's margin holds the rest of the first.
    pub fn of_edges(self, edges: usize, nodes: usize) -> usize {
        let offsets = if self.edge == 0 { 0 } else { nodes.saturating_mul(size_of::<usize>()) };
        edges.saturating_mul(self.edge).saturating_add(offsets)
    }

    /// How many edges may be in memory at a time, beside nodes of so many bytes.
    pub fn room(self, nodes: usize, budget: usize) -> usize {
        (budget.saturating_sub(nodes).max(budget / 8) / self.edge.max(1)).max(1)
    }

    /// The bytes that the nodes need. The dictionary's index is freed before the work begins, so
    /// only the larger of the two counts.
    pub fn of_nodes(self, names: &Dictionary) -> usize {
        let (text, work) = (Names::bytes(names), names.len() * self.node);
        text + names.index_bytes().max(work + self.name_copies * text)
    }
}

#[derive(Default)]
pub struct Block {
    pub names: Dictionary,
    pub edges: EdgeBuffer,
    rows: Option<Carried>,
    cost: Cost,
}

impl Block {
    pub fn new(cost: Cost) -> Self {
        let edges = match cost.only_lists {
            Some(side) => EdgeBuffer::in_buckets(side),
            None if cost.takes_small_weights => EdgeBuffer::with_small_weights(),
            None => EdgeBuffer::default(),
        };
        Self { cost, edges, ..Self::default() }
    }

    /// Finishes reading.
    pub fn into_edge_list(self, budget: usize) -> Result<EdgeList> {
        let room = self.cost.room(self.cost.of_nodes(&self.names), budget);
        Ok(EdgeList { names: self.names.into_names(), edges: self.edges.close(room)? })
    }

    /// The lines of cells that the edges came from, if they were carried.
    pub fn take_rows(&mut self) -> Option<Carried> {
        self.rows.take()
    }

    /// Returns the contents and leaves an empty block.
    pub fn take(&mut self) -> Self {
        // Buckets pay only for a graph that is held whole.
        std::mem::replace(self, Self::new(Cost { only_lists: None, ..self.cost }))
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

    fn carry(&mut self, ends: [Node; 2], row: &[u8]) {
        self.rows.get_or_insert_default().add(ends, row);
    }

    fn bytes(&self) -> usize {
        let listed = if self.edges.has_spilled() { 0 } else { self.names.len() };
        self.cost.of_nodes(&self.names) + self.cost.of_edges(self.edges.in_memory(), listed)
    }
}
