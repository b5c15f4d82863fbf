//! The edges among the busiest nodes, as a triangular matrix of bits.
//!
//! Most of the work of counting triangles is in the lists of these nodes. With bits, one AND checks
//! up to 64 pairs, and the cost depends on the short list of the owner and not on a hub's long one.

use crate::base::cpu;
use crate::graph::{Csr, Node};

const WORD: usize = u64::BITS as usize;

#[derive(Default)]
pub struct Hubs {
    /// The hubs are the nodes below this.
    pub count: Node,
    words: Vec<u64>,
}

/// Some hubs as a set: each word of it that is not zero, with its index.
pub type Set = Vec<(usize, u64)>;

impl Hubs {
    /// Each list must hold only nodes below its owner. The matrix takes about a byte for each edge.
    pub fn of(edges: &Csr) -> Self {
        let count = (4 * edges.edge_count().isqrt()).min(edges.len());
        let mut words = vec![0; Self::start(count)];
        for hub in 0..count {
            let row = &mut words[Self::start(hub)..];
            for &other in edges.targets(hub as Node) {
                row[other as usize / WORD] |= 1 << (other as usize % WORD);
            }
        }
        Self { count: count as Node, words }
    }

    /// The first 64 rows have one word, the next 64 have two, and so on.
    #[inline(always)]
    fn start(hub: usize) -> usize {
        let (full, rest) = (hub / WORD, hub % WORD);
        (full + 1) * (full * WORD / 2 + rest)
    }

    /// Counts the edges among `members`, which are hubs in rising order. Unless `credits` is empty,
    /// it credits both ends of each.
    pub fn close(&self, members: &[Node], earlier: &mut Set, credits: &mut [u64]) -> u64 {
        earlier.clear();
        cpu::fastest(
            #[inline(always)]
            || {
                let mut found = 0;
                for member in members.iter().map(|&member| member as usize) {
                    found += self.close_one(member, earlier, credits);
                    match earlier.last_mut() {
                        Some((at, bits)) if *at == member / WORD => *bits |= 1 << (member % WORD),
                        _ => earlier.push((member / WORD, 1 << (member % WORD))),
                    }
                }
                found
            },
        )
    }

    #[inline(always)]
    fn close_one(&self, member: usize, earlier: &Set, credits: &mut [u64]) -> u64 {
        let row = &self.words[Self::start(member)..];
        let common = earlier.iter().map(|&(at, bits)| (at, bits & row[at]));
        let found = common.clone().map(|(_, bits)| u64::from(bits.count_ones())).sum();
        if found > 0 && !credits.is_empty() {
            credits[member] += found;
            for (at, mut bits) in common {
                while bits != 0 {
                    credits[at * WORD + bits.trailing_zeros() as usize] += 1;
                    bits &= bits - 1;
                }
            }
        }
        found
    }
}
