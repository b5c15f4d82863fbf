//! Union-find over a graph's nodes.

use crate::base::prefetch::prefetch_at;
use crate::graph::{Cost, Names, Node, id};

#[derive(Default)]
pub struct Forest {
    /// A parent's number is never above its child's, so early, busy nodes stay near the roots.
    parents: Vec<Node>,
}

impl Forest {
    /// No edges are stored. Each node needs a parent and a label, and is sent on as one edge.
    pub const COST: Cost =
        Cost { edge: 0, node: Cost::LISTS.node + Cost::LISTS.edge, ..Cost::LISTS };

    pub fn root(&mut self, mut node: Node) -> Node {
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

    /// False if the two are known to be joined already. Either may be new to the forest.
    #[inline]
    pub fn may_be_apart(&self, [a, b]: [Node; 2]) -> bool {
        self.parents.get(a as usize).zip(self.parents.get(b as usize)).is_none_or(|(a, b)| a != b)
    }

    #[inline]
    pub fn prefetch(&self, ends: [Node; 2]) {
        ends.iter().for_each(|&node| prefetch_at(&self.parents, node as usize));
    }

    /// Grows to so many nodes, and joins the ends of each edge.
    pub fn join(&mut self, nodes: usize, ends: &[[Node; 2]]) {
        self.parents.extend(self.parents.len() as Node..nodes as Node);
        for &[a, b] in ends {
            if self.may_be_apart([a, b]) {
                let (root_a, root_b) = (self.root(a), self.root(b));
                for node in [a, b, root_a, root_b] {
                    self.parents[node as usize] = root_a.min(root_b);
                }
            }
        }
    }

    /// Each node's label, which is the first id in its component.
    pub fn into_labels(mut self, names: &Names) -> Vec<Node> {
        self.join(names.len(), &[]);
        let (mut parents, mut first): (_, Vec<Node>) = (self.parents, names.nodes().collect());
        for node in names.nodes() {
            let root = parents[parents[node as usize] as usize];
            parents[node as usize] = root;
            if id::compare(names.name(node), names.name(first[root as usize])).is_lt() {
                first[root as usize] = node;
            }
        }
        parents.iter_mut().for_each(|root| *root = first[*root as usize]);
        parents
    }
}
