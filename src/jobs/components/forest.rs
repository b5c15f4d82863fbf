//! Union-find over a block's names.

use crate::base::prefetch::prefetch;
use crate::graph::store::EdgeBuffer;
use crate::graph::{Block, Cost, Dictionary, Edges, Node, Sink, id};
use crate::steps::plan::Held;

#[derive(Default)]
pub struct Forest {
    names: Dictionary,
    /// A parent's number is never above its child's, so early, busy nodes stay near the roots.
    parents: Vec<Node>,
}

impl Forest {
    /// No edges are stored. Each node needs a parent and a label, and is sent on as one edge.
    pub const COST: Cost = Cost { edge: 0, node: Cost::LISTS.node + Cost::LISTS.edge };

    fn root(&mut self, mut node: Node) -> Node {
        loop {
            let parent = self.parents[node as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[node as usize] = grandparent;
            node = grandparent;
        }
    }

    /// Empties the forest. Returns the names and each node's label, the first id in its component.
    pub fn take_labels(&mut self) -> (Dictionary, Vec<Node>) {
        self.add(&[], &[]);
        let Self { names, mut parents } = std::mem::take(self);
        let mut first: Vec<Node> = names.nodes().collect();
        for node in names.nodes() {
            let root = parents[parents[node as usize] as usize];
            parents[node as usize] = root;
            if id::compare(names.name(node), names.name(first[root as usize])).is_lt() {
                first[root as usize] = node;
            }
        }
        parents.iter_mut().for_each(|root| *root = first[*root as usize]);
        (names, parents)
    }
}

impl Sink for Forest {
    const SIFTS: bool = true;

    fn names(&self) -> &Dictionary {
        &self.names
    }

    fn names_mut(&mut self) -> &mut Dictionary {
        &mut self.names
    }

    #[inline]
    fn wants(&self, [a, b]: [Node; 2], _: f64) -> bool {
        *self.parents.get(a as usize).unwrap_or(&a) != *self.parents.get(b as usize).unwrap_or(&b)
    }

    #[inline]
    fn prefetch(&self, ends: [Node; 2]) {
        ends.iter().filter_map(|&node| self.parents.get(node as usize)).for_each(prefetch);
    }

    fn add(&mut self, ends: &[[Node; 2]], _: &[f64]) {
        self.parents.extend(self.parents.len() as Node..self.names.len() as Node);
        for &[a, b] in ends {
            let (root_a, root_b) = (self.root(a), self.root(b));
            for node in [a, b, root_a, root_b] {
                self.parents[node as usize] = root_a.min(root_b);
            }
        }
    }

    fn bytes(&self) -> usize {
        Self::COST.of_nodes(&self.names)
    }
}

impl Held for Forest {
    fn new(_: Cost) -> Self {
        Self::default()
    }

    /// The block has an edge from each label to every other node of its component.
    fn take_block(&mut self) -> Block {
        let (names, labels) = self.take_labels();
        let ends = labels.into_iter().zip(0..).map(|(label, node)| [label, node]).collect();
        let mut edges = Edges { ends, weights: Vec::new() };
        edges.drop_loops();
        Block::of(names, edges)
    }

    fn edges(&mut self) -> Option<&mut EdgeBuffer> {
        None
    }
}
