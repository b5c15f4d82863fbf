//! Distances, and Dijkstra's search, which a block and a part share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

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

    #[inline]
    pub fn plus(self, weight: f64) -> Self {
        Self((f64::from_bits(self.0) + weight).to_bits())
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
            number => Self(Fields(number).take::<f64>()?.to_bits()),
        })
    }
}

/// Searches from the given nodes until no distance improves.
pub fn relax(lists: &Csr, distances: &mut [Distance], from: impl Iterator<Item = Node>) {
    let mut queue: BinaryHeap<_> =
        from.map(|node| Reverse((distances[node as usize], node))).collect();
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distance != distances[node as usize] {
            continue;
        }
        for (target, weight) in lists.edges(node) {
            let offered = distance.plus(weight);
            if offered < distances[target as usize] {
                distances[target as usize] = offered;
                queue.push(Reverse((offered, target)));
            }
        }
    }
}
