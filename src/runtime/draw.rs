//! Draws nodes by a hash of their ids, so that every plan draws the same ones.

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::graph::{Names, Node};

/// The nodes with the lowest hashes. The hash decides users' results, so it does not change.
#[derive(Clone, Copy)]
pub struct Draw {
    pub count: u64,
    pub seed: u64,
}

impl Draw {
    /// Those among these names, lowest first. The hash is too wide for two ids to share it.
    pub fn lots(self, names: &Names) -> Vec<(u128, Node)> {
        let lot = |node| (xxh3_128_with_seed(names.name(node), self.seed), node);
        let mut lots: Vec<_> = names.nodes().map(lot).collect();
        lots.sort_unstable();
        lots.truncate(self.count.try_into().unwrap_or(usize::MAX));
        lots.shrink_to_fit();
        lots
    }
}

/// The drawn nodes' tickets, in the order of the nodes.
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
