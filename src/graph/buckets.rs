//! Edges without weights, packed into buckets as they arrive, for a job that only lists them.
//!
//! An edge's *key* is the end whose list it belongs in, and its *member* is the other end. The key's
//! low byte picks the bucket, so it need not be stored. An edge then takes about half its usual
//! room, and a bucket is small enough to be [sorted](super::bucket_lists) within the cache.

use rayon::prelude::*;

use super::{Edges, Node, Side};
use crate::base::prefetch::prefetch_at;

pub(super) const BUCKETS: usize = 1 << u8::BITS;
const PAGE_BYTES: usize = size_of::<Page>();
const CACHE_LINE: usize = 64;

/// It holds packed edges. Its type lets it hold the finished lists later.
pub(super) type Page = [Node; 2048];

/// Nodes below 2 to this power fit. A packed edge is the rest of its key, and then its member.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    bits: u32,
}

impl Packing {
    /// An edge never takes less room than its member will.
    fn for_nodes_up_to(highest: Node) -> Self {
        Self { bits: (Node::BITS - highest.leading_zeros()).next_multiple_of(4).max(20) }
    }

    fn width(self) -> usize {
        self.bits as usize / 4 - 1
    }

    /// Edges are written and read as whole words, so a page's last bytes stay free.
    fn bytes_of_full_page(self) -> usize {
        ((PAGE_BYTES - size_of::<u64>()) / self.width() + 1) * self.width()
    }

    pub fn edges_in(self, bytes: usize) -> usize {
        bytes / self.width()
    }

    /// The edge at a place in a page, as the rest of its key and its member.
    #[inline(always)]
    pub fn edge(self, page: &Page, at: usize) -> [Node; 2] {
        let word = bytemuck::bytes_of(page)[at * self.width()..].first_chunk();
        let word = u64::from_le_bytes(word.copied().unwrap_or_default());
        let low = |word: u64, bits: u32| (word & !(u64::MAX << bits)) as Node;
        [low(word >> self.bits, self.bits - u8::BITS), low(word, self.bits)]
    }
}

#[derive(Clone)]
pub struct Buckets {
    side: Side,
    packing: Packing,
    pages: Vec<Page>,
    /// The bucket of each page that is in use.
    owners: Vec<u8>,
    /// Where each bucket's edges end, among the bytes of all pages.
    ends: Vec<usize>,
    count: usize,
}

impl Buckets {
    /// A bucket is sorted with counters of 32 bits.
    pub const MOST_EDGES: usize = u32::MAX as usize;

    /// For each node's targets, or with [`Side::In`] for its sources.
    pub fn new(side: Side) -> Self {
        Self::with(side, Packing::for_nodes_up_to(0))
    }

    fn with(side: Side, packing: Packing) -> Self {
        // A bucket starts as if it had a full page.
        let ends = vec![packing.bytes_of_full_page(); BUCKETS];
        Self { side, packing, pages: Vec::new(), owners: Vec::new(), ends, count: 0 }
    }

    pub fn side(&self) -> Side {
        self.side
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn add(&mut self, edges: &[[Node; 2]]) {
        let bound = edges.as_flattened().iter().fold(0, |bits, &node| bits | node);
        let packing = Packing::for_nodes_up_to(bound);
        if packing.bits > self.packing.bits {
            let narrow = std::mem::replace(self, Self::with(self.side, packing));
            narrow.chunks().for_each(|edges| self.add(&edges));
        }
        let (key_end, bits) = (usize::from(self.side == Side::In), self.packing.bits);
        let (width, full) = (self.packing.width(), self.packing.bytes_of_full_page());
        let mut bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.pages);
        let ends = &mut self.ends[..BUCKETS];
        for edge in edges {
            let (key, member) = (edge[key_end], edge[1 - key_end]);
            let mut at = ends[key as usize % BUCKETS];
            if at % PAGE_BYTES == full {
                at = self.owners.len() * PAGE_BYTES;
                self.owners.push(key as u8);
                if at == bytes.len() {
                    grow(&mut self.pages);
                }
                bytes = bytemuck::cast_slice_mut(&mut self.pages);
            }
            ends[key as usize % BUCKETS] = at + width;
            // The processor cannot follow so many buckets by itself.
            prefetch_at(bytes, at + CACHE_LINE);
            let packed = u64::from(key >> u8::BITS) << bits | u64::from(member);
            bytes[at..][..size_of::<u64>()].copy_from_slice(&packed.to_le_bytes());
        }
        self.count += edges.len();
    }

    fn bytes_used(&self, page: usize) -> usize {
        let end = self.ends[usize::from(self.owners[page])];
        if end / PAGE_BYTES == page { end % PAGE_BYTES } else { self.packing.bytes_of_full_page() }
    }

    /// All the edges as sources and targets, in another order than they came in.
    fn chunks(&self) -> impl Iterator<Item = Vec<[Node; 2]>> {
        self.pages.iter().zip(&self.owners).enumerate().map(|(at, (page, &owner))| {
            let edge = |[rest, member]: [Node; 2]| {
                let key = rest << u8::BITS | Node::from(owner);
                if self.side == Side::In { [member, key] } else { [key, member] }
            };
            let places = 0..self.packing.edges_in(self.bytes_used(at));
            places.map(|at| edge(self.packing.edge(page, at))).collect()
        })
    }

    pub fn to_edges(&self) -> Edges {
        let mut ends = Vec::with_capacity(self.count);
        self.chunks().for_each(|chunk| ends.extend(chunk));
        Edges { ends, weights: Vec::new() }
    }

    /// Puts the pages in the order of their buckets. Also returns for each bucket how many bytes
    /// are used in each of its pages.
    pub(super) fn into_pages(mut self) -> (Packing, Vec<Page>, Vec<Vec<usize>>) {
        self.pages.truncate(self.owners.len());
        let (mut order, mut used): (Vec<_>, _) =
            ((0..self.pages.len()).collect(), vec![Vec::new(); BUCKETS]);
        order.sort_by_key(|&page| self.owners[page]);
        for &page in &order {
            used[usize::from(self.owners[page])].push(self.bytes_used(page));
        }
        // Each page that is taken out leaves a hole for the one that belongs there.
        for first in 0..order.len() {
            if order[first] == first {
                continue;
            }
            let (taken, mut hole) = (self.pages[first], first);
            while order[hole] != first {
                let next = std::mem::replace(&mut order[hole], hole);
                self.pages.copy_within(next..=next, hole);
                hole = next;
            }
            (self.pages[hole], order[hole]) = (taken, hole);
        }
        (self.packing, self.pages, used)
    }
}

/// Page faults are slow and the other threads may be waiting for this one, so they can help.
#[cold]
fn grow(pages: &mut Vec<Page>) {
    /// Two huge pages.
    const STRIDE: usize = (4 << 20) / PAGE_BYTES;
    match pages.len() {
        ..STRIDE => pages.push([0; _]),
        _ => pages.par_extend((0..STRIDE).into_par_iter().with_min_len(STRIDE / 2).map(|_| [0; _])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_come_back_after_their_nodes_have_outgrown_each_packing() {
        let random = &mut fastrand::Rng::with_seed(5);
        for side in [Side::Out, Side::In] {
            let (mut buckets, mut all) = (Buckets::new(side), Vec::new());
            for bits in [0, 9, 20, 21, 24, 25, 28, 29, 31] {
                let highest = (1 << bits) - 1;
                // Most nodes are in two buckets, which so get several pages.
                let mut node =
                    || random.u32(..=highest) & if random.u8(..9) > 0 { !0xfe } else { !0 };
                let edges = (0..9000).map(|_| [node(), node()]).chain([[highest; 2]]);
                let edges: Vec<_> = edges.collect();
                buckets.add(&edges);
                all.extend(edges);
                all.sort_unstable();
                let mut found = buckets.to_edges().ends;
                found.sort_unstable();
                assert!(found == all && buckets.len() == all.len(), "{bits} bits");
            }
        }
    }
}
