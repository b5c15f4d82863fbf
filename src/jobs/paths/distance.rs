//! Distances, and Dijkstra's search, which a block and a part share.

use anyhow::Result;

use crate::graph::{Csr, Node};
use crate::stream::exit::{failure, shown};
use crate::stream::{Fields, Put, Take};

/// The bits of a float that is not negative, which sort as the number does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance(u64);

impl Distance {
    pub const ZERO: Self = Self(0);
    pub const UNREACHED: Self = Self(u64::MAX);
    const OVERFLOWED: Self = Self(f64::INFINITY.to_bits());

    /// Weights are never negative, but a search must end even on a record that was damaged.
    #[inline]
    pub fn plus(self, weight: f64) -> Self {
        Self((f64::from_bits(self.0) + weight.abs()).to_bits())
    }

    /// `inf` means that there is no path, so a sum that overflowed must not print as that.
    pub fn check(self, name: &[u8]) -> Result<()> {
        if self == Self::OVERFLOWED {
            return Err(failure(format!(
                "the distance to {} is too large for a 64-bit float",
                shown(name)
            )));
        }
        Ok(())
    }
}

impl Default for Distance {
    fn default() -> Self {
        Self::UNREACHED
    }
}

impl Put for Distance {
    fn put(&self, to: &mut Vec<u8>) {
        match *self {
            Self::UNREACHED => "inf".put(to),
            Self::OVERFLOWED => "overflow".put(to),
            Self(bits) => f64::from_bits(bits).put(to),
        }
    }
}

impl Take for Distance {
    fn take(fields: &mut Fields) -> Result<Self> {
        Ok(match fields.text() {
            b"inf" => Self::UNREACHED,
            b"overflow" => Self::OVERFLOWED,
            number => Self(Fields(number).take::<f64>()?.abs().to_bits()),
        })
    }
}

/// Searches from the given nodes until no distance improves.
pub fn relax(lists: &Csr, distances: &mut [Distance], from: impl Iterator<Item = Node>) {
    const LOOK_AHEAD: usize = 4;
    let (mut queue, mut nearest) = (Queue::default(), Vec::new());
    from.for_each(|node| queue.push(distances[node as usize].0, node));
    while let Some(distance) = queue.pop_nearest(&mut nearest).map(Distance) {
        nearest.retain(|&node| distances[node as usize] == distance);
        nearest.iter().for_each(|&node| lists.prefetch_row(node));
        for (at, &node) in nearest.iter().enumerate() {
            nearest.get(at + LOOK_AHEAD).inspect(|&&later| lists.prefetch_edges(later));
            for (target, weight) in lists.edges(node) {
                let offered = distance.plus(weight);
                if offered < distances[target as usize] {
                    distances[target as usize] = offered;
                    queue.push(offered.0, target);
                }
            }
        }
    }
}

/// A radix heap (Ahuja and others, 1990). No key may be lower than the last one taken.
///
/// Unlike the crates', it hands over all the nodes of one key together, so that their edges can
/// be fetched ahead.
struct Queue {
    last: u64,
    /// By the highest bit in which a key differs from the last, counted from 1.
    buckets: [Vec<(u64, Node)>; 65],
    /// A bit for each bucket that holds anything.
    filled: u128,
}

impl Default for Queue {
    fn default() -> Self {
        Self { last: 0, buckets: [const { Vec::new() }; 65], filled: 0 }
    }
}

impl Queue {
    #[inline]
    fn push(&mut self, key: u64, node: Node) {
        let bucket = u64::BITS - (key ^ self.last).leading_zeros();
        self.buckets[bucket as usize].push((key, node));
        self.filled |= 1 << bucket;
    }

    fn pop_nearest(&mut self, nodes: &mut Vec<Node>) -> Option<u64> {
        let first = self.filled.trailing_zeros() as usize;
        let mut entries = std::mem::take(self.buckets.get_mut(first)?);
        self.filled &= self.filled - 1;
        self.last = entries.iter().map(|&(key, _)| key).min()?;
        nodes.clear();
        for (key, node) in entries.drain(..) {
            if key == self.last { nodes.push(node) } else { self.push(key, node) }
        }
        self.buckets[first] = entries;
        Some(self.last)
    }
}
