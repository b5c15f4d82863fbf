//! Turns each of the [`Buckets`] into sorted lists, in the pages that held it.
//!
//! A radix sort puts a bucket's edges in the order of their members. Dealing them out to their keys
//! then leaves each list sorted, which is quicker than to sort the lists one by one.

use std::ops::Range;
use std::sync::Mutex;

use anyhow::Result;

use super::buckets::{BUCKETS, Buckets, Packing, Page};
use super::edges::scatter;
use super::{Csr, Node};
use crate::base::prefetch::prefetch_at;
use crate::base::{cpu, workers};

/// Fewer edges are not worth the tables of a radix sort.
const FEWEST_FOR_RADIX: usize = 1 << 9;
const WIDEST_DIGIT: u32 = 11;
const DIGITS: usize = 1 << WIDEST_DIGIT;
/// So many members are prefetched before any is renumbered.
const AT_ONCE: usize = 256;

/// One thread's scratch space. An edge here is the rest of its key, and its renumbered member.
#[derive(Default)]
struct Scratch {
    edges: Vec<[Node; 2]>,
    spare: Vec<[Node; 2]>,
    /// For each key, where its list starts.
    starts: Vec<u32>,
    lists: Vec<List>,
}

/// A list that is being filled.
#[derive(Clone, Copy)]
struct List {
    end: u32,
    last: Node,
}

/// Buckets whose pages follow each other, and room for where each node's list will be.
pub struct Gathered {
    packing: Packing,
    pages: Vec<Page>,
    /// For each bucket, the bytes that are used in each of its pages.
    used: Vec<Vec<usize>>,
    spans: Vec<Range<usize>>,
}

impl Gathered {
    pub fn new(buckets: Buckets, nodes: usize) -> Self {
        let ((packing, pages, used), spans) =
            rayon::join(|| buckets.into_pages(), || vec![0..0; nodes]);
        Self { packing, pages, used, spans }
    }

    /// Lists without repeats, in which the node `n` has the number `numbers[n]`.
    pub fn into_lists(mut self, numbers: &[Node]) -> Result<Csr> {
        // A radix sort holds a bucket twice, and one with a hub may have most of the edges.
        let most_pages = (self.pages.len() / 4 / rayon::current_num_threads()).max(32);
        let (spans, packing) = (Mutex::new(&mut self.spans), self.packing);
        let (mut rest, mut next) = (&mut self.pages[..], 0);
        let turns = self.used.iter().enumerate().map(|(bucket, used)| {
            let pages = rest.split_off_mut(..used.len()).unwrap_or_default();
            let start = next;
            next += pages.as_flattened().len();
            (bucket, used, start, pages)
        });
        let turns = turns.filter(|(_, used, ..)| !used.is_empty());
        let list = |scratch: &mut Scratch,
                    (bucket, used, start, pages): (_, &Vec<_>, _, &mut _)| {
            let keys = numbers.iter().skip(bucket).step_by(BUCKETS);
            cpu::fastest(
                #[inline(always)]
                || scratch.unpack(packing, (pages, used), numbers, keys.len()),
            );
            if scratch.edges.len() >= FEWEST_FOR_RADIX && used.len() <= most_pages {
                let bits = numbers.len().next_power_of_two().ilog2();
                cpu::fastest(
                    #[inline(always)]
                    || {
                        if bits <= 2 * WIDEST_DIGIT {
                            scratch.sort::<2>(bits)
                        } else {
                            scratch.sort::<3>(bits)
                        }
                    },
                );
            } else {
                scratch.edges.sort_unstable_by_key(|&[_, member]| member);
            }
            let lists = scratch.deal(pages.as_flattened_mut());
            let mut spans = workers::lock(&spans)?;
            for (&key, list) in keys.zip(lists) {
                spans[key as usize] = start + list.start..start + list.end;
            }
            Ok(())
        };
        workers::in_turns(&mut workers::hire(Scratch::default), turns, list)?;
        Ok(Csr::with_rows(self.spans, self.pages.into_flattened()))
    }
}

impl Scratch {
    /// Also counts the edges of each key.
    #[inline(always)]
    fn unpack(
        &mut self,
        packing: Packing,
        (pages, used): (&[Page], &[usize]),
        numbers: &[Node],
        keys: usize,
    ) {
        self.starts.clear();
        self.starts.resize(keys, 0);
        self.edges.resize(used.iter().map(|&bytes| packing.edges_in(bytes)).sum(), [0; 2]);
        let (mut rest, counts) = (&mut self.edges[..], &mut self.starts[..]);
        for (page, &bytes) in pages.iter().zip(used) {
            let edges = rest.split_off_mut(..packing.edges_in(bytes)).unwrap_or_default();
            for (turn, edges) in edges.chunks_mut(AT_ONCE).enumerate() {
                for (at, edge) in (turn * AT_ONCE..).zip(edges.iter_mut()) {
                    *edge = packing.edge(page, at);
                    prefetch_at(numbers, edge[1] as usize);
                }
                edges.iter().for_each(|&[key, _]| counts[key as usize] += 1);
                edges.iter_mut().for_each(|[_, member]| *member = numbers[*member as usize]);
            }
        }
    }

    /// Sorts by members of so many bits, which make so many digits. One pass counts for all of them.
    #[inline(always)]
    fn sort<const PLACES: usize>(&mut self, bits: u32) {
        let width = bits.div_ceil(PLACES as u32);
        let mask = !(usize::MAX << width) % DIGITS;
        let digit =
            |[_, member]: [Node; 2], place: usize| member as usize >> (width * place as u32) & mask;
        let mut counts = [[0_u32; DIGITS]; PLACES];
        for &edge in &self.edges {
            (0..PLACES).for_each(|place| counts[place][digit(edge, place)] += 1);
        }
        self.spare.resize(self.edges.len(), [0; 2]);
        for (place, next) in counts.iter_mut().enumerate() {
            counts_to_starts(&mut next[..=mask]);
            let sorted = &mut self.spare[..];
            let claim = |edge| {
                let to = &mut next[digit(edge, place)];
                std::mem::replace(to, *to + 1) as usize
            };
            scatter(&self.edges, claim, |_, edge, to| sorted[to] = edge);
            std::mem::swap(&mut self.edges, &mut self.spare);
        }
    }

    /// Writes each key's members, and returns where they are.
    fn deal(&mut self, targets: &mut [Node]) -> impl Iterator<Item = Range<usize>> {
        counts_to_starts(&mut self.starts);
        self.lists.clear();
        self.lists.extend(self.starts.iter().map(|&end| List { end, last: Node::MAX }));
        let lists = &mut self.lists[..];
        // A repeat is written over its equal, which takes no branch.
        let claim = |[key, member]: [Node; 2]| {
            let list = &mut lists[key as usize];
            list.end += u32::from(std::mem::replace(&mut list.last, member) != member);
            list.end as usize - 1
        };
        scatter(&self.edges, claim, |_, [_, member], to| targets[to] = member);
        self.starts.iter().zip(lists).map(|(&start, list)| start as usize..list.end as usize)
    }
}

fn counts_to_starts(counts: &mut [u32]) {
    counts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::Side;
    use super::*;

    #[test]
    fn lists_are_sorted_and_distinct_in_buckets_of_any_size() {
        let random = &mut fastrand::Rng::with_seed(6);
        for (nodes, count) in [(1, 3), (300, 0), (700, 200_000), ((1 << 22) + 9, 200_000)] {
            let mut numbers: Vec<Node> = (0..nodes).collect();
            random.shuffle(&mut numbers);
            let mut key = |at| match at % 8 {
                0..4 => 0,
                4..7 => random.u32(..nodes) & !0xf0,
                _ => random.u32(..nodes),
            };
            let keys: Vec<_> = (0..count).map(&mut key).collect();
            let edges: Vec<_> =
                keys.iter().map(|&key| [random.u32(..nodes).max(key), key]).collect();
            let mut buckets = Buckets::new(Side::In);
            edges.chunks(999).for_each(|edges| buckets.add(edges));
            let lists = Gathered::new(buckets, numbers.len()).into_lists(&numbers).unwrap();
            let found =
                lists.nodes().flat_map(|row| lists.edges(row).map(move |edge| (row, edge.0)));
            let renumbered =
                |&[member, key]: &[Node; 2]| (numbers[key as usize], numbers[member as usize]);
            assert!(
                found.eq(edges.iter().map(renumbered).collect::<BTreeSet<_>>()),
                "{nodes} nodes"
            );
        }
    }
}
