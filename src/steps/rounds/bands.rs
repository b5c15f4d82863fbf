//! Deals the targets of each [`Cell`] into *bands*, until their repeated edges have been merged.
//!
//! A band's edges are few enough for one thread to merge in memory. The targets are dealt in short
//! runs, so that the bands are even although busy nodes often stand together.

use std::hint::select_unpredictable;

use anyhow::Result;

use super::parcels::Cell;
use crate::graph::Node;
use crate::stream::{Counter, Task};

/// A run has 2 to this power of targets.
const RUN_BITS: u32 = 8;
const MOST_BITS: u32 = 10;

/// How many edges a band should have, if memory has room for so many.
pub fn edges_a_band(room: usize) -> usize {
    (room / 8).min(1 << 17).max(room / 32).max(1)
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
    partitions: u64,
}

impl Bands {
    pub fn of(task: &Task) -> Result<Self> {
        let (bands, partitions) =
            (task.aggregate(Counter::Bands)?, task.aggregate(Counter::Partitions)?);
        let bits = |count: u64| count.clamp(1, 1 << MOST_BITS).next_power_of_two().ilog2();
        let between = bits(bands.div_ceil(partitions.max(1)));
        Ok(Self { within: bits(bands), between, partitions })
    }

    /// The fewest bands that a cell has.
    pub fn fewest(self) -> usize {
        1 << self.between
    }

    /// The band of a target in a partition's cell, and the target's place in that band.
    #[inline(always)]
    pub fn locate(self, group: u64, cell: Cell, target: Node) -> (Band, Node) {
        let bits = select_unpredictable(group == cell.partition, self.within, self.between);
        let (run, rest) = (target >> RUN_BITS, target % (1 << RUN_BITS));
        (Band { cell, bits, index: run % (1 << bits) }, run >> bits << RUN_BITS | rest)
    }

    /// Numbers the bands of all partitions, with hardly any gaps.
    #[inline(always)]
    pub fn rank(self, group: u64, Band { cell, index, .. }: Band) -> u64 {
        let Self { within, between, partitions } = self;
        let of_group = (partitions << between).wrapping_add(1 << within);
        let place = select_unpredictable(group == cell.partition, partitions, cell.partition);
        let row = group.wrapping_add(if cell.is_second { partitions } else { 0 });
        row.wrapping_mul(of_group).wrapping_add(place << between).wrapping_add(index.into())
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
    pub fn number(self) -> u64 {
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
        let bands = Bands { within: MOST_BITS, between: 2, partitions: 8 };
        for (partition, is_second) in [(7, false), (7, true), (0, false), (1 << 30, true)] {
            for target in [0, 255, 256, 1023, 1024, 123_456_789, Node::MAX / 2] {
                let (band, place) = bands.locate(7, Cell { partition, is_second }, target);
                let band = Band::numbered(band.number());
                assert_eq!((band.cell.partition, band.cell.is_second), (partition, is_second));
                assert_eq!(band.target(place), target);
                assert!(place < target / 4 + 256);
            }
        }
    }

    #[test]
    fn each_band_has_a_rank_of_its_own() {
        let bands = Bands { within: 3, between: 1, partitions: 3 };
        let mut ranks = std::collections::BTreeSet::new();
        for (group, cell, run) in itertools::iproduct!(0..3, 0..6, 0..20) {
            let (band, _) = bands.locate(group, Cell::numbered(cell), run << RUN_BITS);
            ranks.insert(bands.rank(group, band));
        }
        // In each of two sets, each of three groups has a cell of eight bands and two cells of two.
        assert_eq!(ranks.len(), 2 * 3 * (8 + 2 * 2));
        assert!(ranks.last() < Some(&90));
    }
}
