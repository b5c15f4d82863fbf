//! Deals the targets of each [`Cell`] into *bands*, until their repeated edges have been merged.
//!
//! A band's edges are few enough for one thread to merge in memory. The targets are dealt in short
//! runs, so that the bands are even although busy nodes often stand together.

use anyhow::Result;

use super::parcels::Cell;
use crate::graph::Node;
use crate::stream::{Counter, Task};

/// A run has 2 to this power of targets.
const RUN_BITS: u32 = 8;
const MOST_BITS: u32 = 10;

/// How many edges a band should have, if memory has room for so many.
pub fn edges_a_band(room: usize) -> usize {
    (room / 4).min(1 << 17).max(room / 32).max(1)
}

/// The value of [`Counter::Bands`], if a partition has so many edges.
pub fn count(edges: usize, room: usize, task: &Task) -> u64 {
    // A sender fills a parcel for each band at once, and small parcels are slow.
    let most = (task.budget() >> 18).max(8);
    edges.div_ceil(edges_a_band(room)).min(most) as u64
}

/// How all the tasks of a job cut the cells.
#[derive(Clone, Copy)]
pub struct Bands {
    /// A cell has 2 to this power of bands. That within a partition may have nearly all its edges.
    within: u32,
    between: u32,
}

impl Bands {
    pub fn of(task: &Task) -> Result<Self> {
        let (bands, partitions) =
            (task.aggregate(Counter::Bands)?, task.aggregate(Counter::Partitions)?);
        let bits = |count: u64| count.clamp(1, 1 << MOST_BITS).next_power_of_two().ilog2();
        Ok(Self { within: bits(bands), between: bits(bands.div_ceil(partitions.max(1))) })
    }

    /// The fewest bands that a cell has.
    pub fn fewest(self) -> usize {
        1 << self.between
    }

    /// The group and the band's number for a list of a partition's cell, and the target's place in
    /// that band.
    #[inline]
    pub fn address(self, group: u64, cell: Cell, target: Node) -> ((u64, Option<u64>), Node) {
        let bits = if group == cell.partition { self.within } else { self.between };
        let (run, rest) = (target >> RUN_BITS, target % (1 << RUN_BITS));
        let band = Band { cell, bits, index: run % (1 << bits) };
        ((group, Some(band.number())), run >> bits << RUN_BITS | rest)
    }
}

#[derive(Clone, Copy)]
pub struct Band {
    pub cell: Cell,
    bits: u32,
    index: Node,
}

impl Band {
    /// Above the cell's number is the index, with a leading 1 that tells how many bands there are.
    #[inline]
    fn number(self) -> u64 {
        u64::from(1 << self.bits | self.index) << u32::BITS | self.cell.number()
    }

    pub fn numbered(number: u64) -> Self {
        let (marked, cell) = ((number >> u32::BITS) as u32, number as u32);
        let bits = marked.max(1).ilog2().min(MOST_BITS);
        Self { cell: Cell::numbered(cell.into()), bits, index: marked % (1 << bits) }
    }

    /// Its even share of what its cell may have.
    pub fn share_of(self, amount: usize) -> usize {
        amount >> self.bits
    }

    /// The target at this place of the band.
    #[inline]
    pub fn target(self, place: Node) -> Node {
        let (run, rest) = (place >> RUN_BITS, place % (1 << RUN_BITS));
        (run << self.bits | self.index) << RUN_BITS | rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_gives_back_the_cell_and_the_target() {
        let bands = Bands { within: MOST_BITS, between: 2 };
        for (partition, is_second) in [(7, false), (7, true), (0, false), (1 << 30, true)] {
            for target in [0, 255, 256, 1023, 1024, 123_456_789, Node::MAX / 2] {
                let ((_, number), place) = bands.address(7, Cell { partition, is_second }, target);
                let band = Band::numbered(number.unwrap());
                assert_eq!((band.cell.partition, band.cell.is_second), (partition, is_second));
                assert_eq!(band.target(place), target);
                assert!(place < target / 4 + 256);
            }
        }
    }
}
