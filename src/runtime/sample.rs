//! Samples nodes by a hash of their ids, so that every plan picks the same ones.

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::graph::{Names, Node};

/// The nodes with the lowest hashes. Changing the hash would change users' results.
#[derive(Clone, Copy)]
pub struct Sample {
    pub count: u64,
    pub seed: u64,
}

impl Sample {
    /// The `count` lowest hashes among these names, lowest first. At 128 bits, collisions can be
    /// ignored.
    pub fn hashes(self, names: &Names) -> Vec<(u128, Node)> {
        let hashed = |node| (xxh3_128_with_seed(names.name(node), self.seed), node);
        let mut hashes: Vec<_> = names.nodes().map(hashed).collect();
        if let Some(count) = usize::try_from(self.count).ok().filter(|&count| count < hashes.len())
        {
            hashes.select_nth_unstable(count);
            hashes.truncate(count);
            hashes.shrink_to_fit();
        }
        hashes.sort_unstable();
        hashes
    }
}

/// Each sampled node's index in the sample. Sorted by node.
#[derive(Default)]
pub struct SampleIndexes(Vec<(Node, u64)>);

impl SampleIndexes {
    pub fn new(indexes: impl Iterator<Item = (Node, u64)>) -> Self {
        let mut indexes: Vec<_> = indexes.collect();
        indexes.sort_unstable();
        Self(indexes)
    }

    #[inline]
    pub fn of(&self, node: Node) -> Option<u64> {
        self.0.binary_search_by_key(&node, |&(node, _)| node).ok().map(|at| self.0[at].1)
    }
}
