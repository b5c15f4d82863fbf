//! Distances in one task where every weight fits a byte, by Dial's method (1969).
//!
//! There is a bucket of nodes for each distance. All nodes of the nearest bucket are settled, so
//! the threads share them, and each edge is read only once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::distance::Distance;
use crate::base::prefetch::prefetch_at;
use crate::base::{Resources, workers};
use crate::graph::{Csr, Node};

/// The waiting nodes are all within one edge of the nearest, so the buckets are used in a ring.
const BUCKETS: usize = u8::MAX as usize + 1;
const OFFERS_AT_ONCE: usize = 2048;
/// Fewer edges are not worth waking a thread for.
const EDGES_A_TURN: usize = 1 << 13;

/// Whether the weights are small, and every distance is sure to fit 32 bits.
pub fn suit(lists: &Csr) -> bool {
    lists.has_small_weights() && lists.len() < u32::MAX as usize / BUCKETS
}

/// A node beyond the limit counts as unreached.
pub fn distances(
    lists: &Csr,
    sources: Vec<Node>,
    limit: Option<f64>,
    resources: &Resources,
) -> Result<Vec<Distance>> {
    let too_far = limit.map_or(u32::MAX, |most| (most as u32).saturating_add(1));
    let best: Vec<_> = lists.nodes().map(|_| AtomicU32::new(too_far)).collect();
    let mut searchers = workers::hire(|| Searcher::new(lists, &best));
    searchers[0].offers.extend(sources.into_iter().map(|source| (source, 0)));
    searchers[0].weigh_offers();
    let mut meter = resources.meter("searching", "edges", None);
    let (mut settled, mut work) = (Vec::new(), 0);
    while let Some(distance) = searchers.iter().filter_map(Searcher::nearest).min() {
        settled.clear();
        searchers.iter_mut().for_each(|searcher| searcher.take(distance, &mut settled));
        settled.retain(|&node| best[node as usize].load(Relaxed) == distance);
        let edges: usize = settled.iter().map(|&node| 1 + lists.targets(node).len()).sum();
        if edges < 2 * EDGES_A_TURN {
            searchers[0].relax(&settled, distance);
        } else {
            let turns = settled.chunks(settled.len().div_ceil(edges / EDGES_A_TURN));
            workers::in_turns(&mut searchers, turns, |searcher, nodes| {
                searcher.relax(nodes, distance);
                Ok(())
            })?;
        }
        work += edges;
        if work % EDGES_A_TURN < edges {
            meter.set(work as u64)?;
        }
    }
    drop(searchers);
    let distance = |own: AtomicU32| match own.into_inner() {
        own if own == too_far => Distance::UNREACHED,
        own => Distance(f64::from(own).to_bits()),
    };
    Ok(best.into_iter().map(distance).collect())
}

/// One thread's buckets. A node stays in a bucket even after it has come nearer.
#[repr(align(128))]
struct Searcher<'a> {
    lists: &'a Csr,
    best: &'a [AtomicU32],
    buckets: Vec<Vec<Node>>,
    /// The distances of the buckets that hold anything.
    filled: BinaryHeap<Reverse<u32>>,
    offers: Vec<(Node, u32)>,
}

impl<'a> Searcher<'a> {
    fn new(lists: &'a Csr, best: &'a [AtomicU32]) -> Self {
        let (filled, offers) = Default::default();
        Self { lists, best, buckets: vec![Vec::new(); BUCKETS], filled, offers }
    }

    fn nearest(&self) -> Option<u32> {
        self.filled.peek().map(|&Reverse(distance)| distance)
    }

    fn take(&mut self, distance: u32, nodes: &mut Vec<Node>) {
        if self.nearest() == Some(distance) {
            self.filled.pop();
            let bucket = &mut self.buckets[distance as usize % BUCKETS];
            nodes.append(bucket);
            bucket.shrink_to(OFFERS_AT_ONCE);
        }
    }

    fn relax(&mut self, nodes: &[Node], distance: u32) {
        let lists = self.lists;
        for (at, &node) in nodes.iter().enumerate() {
            nodes.get(at + 16).inspect(|&&later| lists.prefetch_row(later));
            nodes.get(at + 8).inspect(|&&later| lists.prefetch_edges(later));
            let weights = lists.small_weights(node).chunks(OFFERS_AT_ONCE);
            for (targets, weights) in lists.targets(node).chunks(OFFERS_AT_ONCE).zip(weights) {
                let distances = weights.iter().map(|&weight| distance + u32::from(weight));
                self.offers.extend(targets.iter().copied().zip(distances));
                if self.offers.len() >= OFFERS_AT_ONCE {
                    self.weigh_offers();
                }
            }
        }
        self.weigh_offers();
    }

    /// Most offers are too far. They are dropped without a branch, so that the cache misses overlap.
    fn weigh_offers(&mut self) {
        const LOOK_AHEAD: usize = 32;
        let (best, offers) = (self.best, &self.offers[..]);
        for (first, some) in (0..).step_by(64).zip(offers.chunks(64)) {
            let ahead = offers.get(first + LOOK_AHEAD..).filter(|all| all.len() >= some.len());
            let mut hopeful = 0_u64;
            for (&(node, offer), &(later, _)) in some.iter().zip(ahead.unwrap_or(some)) {
                prefetch_at(best, later as usize);
                hopeful = 2 * hopeful + u64::from(offer < best[node as usize].load(Relaxed));
            }
            while hopeful != 0 {
                let (node, offer) = some[some.len() - 1 - hopeful.trailing_zeros() as usize];
                hopeful &= hopeful - 1;
                if offer < best[node as usize].fetch_min(offer, Relaxed) {
                    let bucket = &mut self.buckets[offer as usize % BUCKETS];
                    if bucket.is_empty() {
                        self.filled.push(Reverse(offer));
                    }
                    bucket.push(node);
                }
            }
        }
        self.offers.clear();
    }
}
