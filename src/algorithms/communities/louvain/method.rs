//! The Louvain method (Blondel and others, 2008), with moves made at the same time (Hamann and
//! others, 2018).
//!
//! Each level starts with every node in a community of its own. In each turn a share of the nodes,
//! picked by hash, move to the neighbouring community that raises the modularity most. When few
//! still move, each community is split into its connected pieces, and each piece is merged into its
//! first node for the next level. A pass ends with a level that merges nothing. A second pass
//! starts from the communities of the first, and lets the nodes that were merged too soon move.
//!
//! Leiden (Traag and others, 2019) adds a pass that *refines* each piece before merging. Its nodes
//! start alone, and in turns each that is still alone may join a cluster of the same piece. The
//! clusters are merged, and start the next level in the community of their piece, which they may
//! then leave. A second try numbers its levels as if that pass had not run, so that Leiden always
//! goes on from the very communities that Louvain finds.
//!
//! A node's *volume* is the weight of its edges. Weights are whole numbers, so all sums are exact.
//! The rules here decide users' results, and both ways to run the method follow them.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The passes after these refine.
pub const PLAIN_PASSES: usize = 2;
/// The most rounds of a level, in each pass. A later pass mends what the first leaves.
const MOST_ROUNDS: [u32; 3] = [4, 8, 8];
/// How many turns a round has. Each node may move in one of them.
pub const TURNS: u32 = 4;
/// A level's moves end after a round in which at most 1/`FEW` of the nodes moved.
const FEW: u64 = 100;

/// The numbers of the turns that refine a level. They come after those of its moves.
pub const REFINING: Range<u32> = 16 * TURNS..18 * TURNS;

pub struct Louvain {
    pub resolution: f64,
    pub refines: bool,
}

/// Luck matters most on small graphs, so there the better of two tries is kept.
pub fn tries(nodes: u64) -> u8 {
    if nodes <= 10_000 { 2 } else { 1 }
}

#[derive(Clone, Copy)]
pub struct Turn {
    /// How many levels have started, in all passes.
    pub level: u32,
    pub number: u32,
}

impl Turn {
    /// Whether the node with this hash of its id may move now.
    #[inline]
    pub fn is_for(self, hash: u32) -> bool {
        let round = u64::from(self.level) << 32 | u64::from(self.number / TURNS);
        xxh3_64_with_seed(&hash.to_le_bytes(), round) as u32 % TURNS == self.number % TURNS
    }
}

impl Louvain {
    pub fn passes(&self) -> usize {
        PLAIN_PASSES + usize::from(self.refines)
    }

    /// How far the modularity rises, times half the graph's volume, if a node joins a community to
    /// which it has edges of this weight. The volumes are the node's, the other members' and the graph's.
    #[inline]
    pub fn gain(&self, weight: i64, [own, others, all]: [i64; 3]) -> f64 {
        weight as f64 - self.resolution * own as f64 * (others as f64 / all.max(1) as f64)
    }

    /// Whether a level's moves end after so many rounds, in the last of which `moved` nodes moved.
    pub fn ends_level((pass, rounds): (usize, u32), moved: u64, nodes: u64) -> bool {
        moved * FEW <= nodes || rounds == MOST_ROUNDS[pass]
    }

    /// From the weight between communities, the sum of their squared volumes, and the graph's volume.
    pub fn modularity(&self, between: i64, squares: u128, volume: i64) -> f64 {
        let volume = volume as f64;
        1.0 - between as f64 / volume - self.resolution * squares as f64 / (volume * volume)
    }
}
