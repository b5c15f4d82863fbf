//! Samples nodes by a hash of their ids, so that every plan picks the same ones.

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::graph::{Names, Node};

/// A sample of the nodes with the lowest hashes. Changing the hash would change users' results.
#[derive(Clone, Copy)]
pub struct Draw {
    pub count: u64,
    pub seed: u64,
}

impl Draw {
    /// The `count` lowest hashes ("lots") among these names, lowest first. At 128 bits, collisions
    /// can be ignored.
    pub fn lots(self, names: &Names) -> Vec<(u128, Node)> {
        let lot = |node| (xxh3_128_with_seed(names.name(node), self.seed), node);
        let mut lots: Vec<_> = names.nodes().map(lot).collect();
        lots.sort_unstable();
        lots.truncate(self.count.try_into().unwrap_or(usize::MAX));
        lots.shrink_to_fit();
        lots
    }
}

/// Each sampled node's ticket, which is its index in the sample. Sorted by node.
#[derive(Default)]
pub struct Tickets(Vec<(Node, u64)>);

impl Tickets {
    pub fn new(tickets: impl Iterator<Item = (Node, u64)>) -> Self {
        let mut tickets: Vec<_> = tickets.collect();
        tickets.sort_unstable();
        Self(tickets)
    }

    #[inline]
    pub fn of(&self, node: Node) -> Option<u64> {
        self.0.binary_search_by_key(&node, |&(node, _)| node).ok().map(|at| self.0[at].1)
    }
}
