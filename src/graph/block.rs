//! A block: as much of a graph as one task's budget holds.

use rayon::prelude::*;

use super::{Csr, Dictionary, Edges, Node, Repeats};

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

/// The bytes that a job's work on a block takes at its peak, beside the dictionary.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub edge: usize,
    pub node: usize,
}

#[derive(Default)]
pub struct Block {
    pub names: Dictionary,
    pub edges: Edges,
    cost: Cost,
}

impl Block {
    pub fn new(cost: Cost) -> Self {
        Self { cost, ..Self::default() }
    }

    /// Hands over the contents, and starts afresh.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.cost))
    }

    /// Renumbers the nodes so that `order[n]` becomes `n`.
    pub fn reorder(&mut self, order: &[Node]) {
        let places = self.names.reorder(order);
        self.edges
            .change_ends(|[source, target]| [places[source as usize], places[target as usize]]);
    }

    /// Renumbers the nodes so that comparing numbers is comparing ids.
    pub fn number_in_id_order(&mut self) {
        self.reorder(&self.names.in_id_order());
    }

    pub fn with_names(names: Dictionary) -> Self {
        Self { names, ..Self::default() }
    }

    pub fn into_lists(self, repeats: Repeats) -> (Dictionary, Csr) {
        let lists = Csr::build(self.names.len(), self.edges, repeats);
        (self.names, lists)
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
        append(&mut self.edges.ends, ends);
        append(&mut self.edges.weights, weights);
    }

    fn bytes(&self) -> usize {
        self.names.bytes() + self.names.len() * self.cost.node + self.edges.len() * self.cost.edge
    }
}

/// A page's first use is slow, and the other threads wait for this one. So they all touch the
/// pages that a long list is about to reach.
fn append<T: Copy + Default + Send>(list: &mut Vec<T>, items: &[T]) {
    const STRIDE: usize = 1 << 20;
    let stride_before = list.len() / STRIDE;
    list.extend_from_slice(items);
    let length = list.len();
    if length / STRIDE > stride_before.max(1) {
        list.par_extend(rayon::iter::repeat_n(T::default(), STRIDE - length % STRIDE));
        list.truncate(length);
    }
}
