//! An order of all nodes by approximate degree, small enough to send to every task.
//!
//! Nodes are hashed into buckets, and a node's standing is the sum of the degrees in its bucket.
//! With b buckets, about √m + m/b of a node's neighbours can rank above it, compared with √m for
//! exact degrees.
//!
//! The mappers of `read` send `+degrees⇥sums⇥bucket⇥sum…`. Its reducer writes one record,
//! `+degrees⇥1-standings⇥levels`, with a character for each bucket. That group sorts before packs.

use std::cmp::Ordering;

use anyhow::{Context, Result, ensure};

use crate::base::{Fields, Put};
use crate::graph::id;
use crate::stream::{Records, Task};

pub const GROUP: &str = "+degrees";
pub const STANDINGS: &str = "1-standings";
const SUMS: &str = "sums";

const MOST_BUCKETS: usize = 1 << 18;
/// A small graph gets fewer buckets, so that this many copies are no larger than the graph.
pub const CHEAP_COPIES: u64 = 16;

pub struct DegreeSums(Vec<u64>);

impl DegreeSums {
    pub fn new() -> Self {
        Self(vec![0; MOST_BUCKETS])
    }

    pub fn add(&mut self, name: &[u8], degree: u64) {
        self.0[id::hash(name) as usize % MOST_BUCKETS] += degree;
    }

    pub fn send(&self, task: &mut Task) -> Result<()> {
        let sums = self.0.iter().enumerate().filter(|&(_, &sum)| sum > 0);
        let line_size = task.line_size();
        task.out.chunked_row((GROUP, SUMS), sums, line_size)
    }

    pub fn gather(records: &mut Records) -> Result<Self> {
        let mut all = Self::new();
        while let Some(mut record) = records.next_of(SUMS)? {
            while !record.payload.is_empty() {
                let (bucket, more): (usize, u64) = record.payload.take()?;
                let sum = all.0.get_mut(bucket).context("there is no such bucket")?;
                *sum = sum.saturating_add(more);
            }
        }
        Ok(all)
    }

    pub fn into_standings(self) -> Standings {
        let total = |sums: &mut dyn Iterator<Item = &u64>| sums.map(|&sum| sum as f64).sum::<f64>();
        let affordable = total(&mut self.0.iter()) as usize / 2 / CHEAP_COPIES as usize;
        let buckets = affordable.min(MOST_BUCKETS).next_power_of_two();
        let level = |bucket: usize| {
            let sum = total(&mut self.0[bucket..].iter().step_by(buckets));
            b'!' + ((3.0 * sum.log2()) as u8).min(b'~' - b'!')
        };
        Standings((0..buckets).map(level).collect())
    }
}

/// Each bucket's level, the logarithm of its degree sum. The length is a power of two.
pub struct Standings(Vec<u8>);

impl Standings {
    pub fn level() -> Self {
        Self(vec![b'!'])
    }

    pub fn parse(mut payload: Fields) -> Result<Self> {
        let levels = payload.text();
        ensure!(levels.len().is_power_of_two(), "the standings are not whole");
        Ok(Self(levels.to_vec()))
    }

    #[inline]
    pub fn of<'a>(&self, name: &'a [u8]) -> Standing<'a> {
        let hash = id::hash(name);
        Standing { level: self.0[hash as usize & (self.0.len() - 1)], hash, name }
    }
}

impl Put for Standings {
    fn put(&self, to: &mut Vec<u8>) {
        self.0.put(to);
    }
}

#[derive(Clone, Copy)]
pub struct Standing<'a> {
    level: u8,
    pub hash: u64,
    pub name: &'a [u8],
}

impl Standing<'_> {
    /// Equal only for the same node.
    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        let key = |node: &Self| u64::from(node.level) << 56 | node.hash >> 8;
        key(self).cmp(&key(other)).then_with(|| self.name.cmp(other.name))
    }
}
