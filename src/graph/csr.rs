//! Each node's list of targets, in compressed sparse rows.
//!
//! Scattering edges straight to their rows misses the cache at every edge. So slices of the
//! edges are first sorted by ranges of sources, and then each range is scattered within the
//! cache. Both passes run on all threads.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::{Edges, Node};
use crate::base::prefetch::prefetch;
use crate::base::workers;

const SLICE: usize = 1 << 16;
const MOST_RANGES: usize = 256;

/// What becomes of repeated edges. All but `Keep` and `DropUnsorted` also sort the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeats {
    Keep,
    /// Keeps repeats and sorts the rows. Only for weighted edges.
    KeepSorted,
    /// Drops repeats. Only for unweighted edges.
    Drop,
    DropUnsorted,
    Lightest,
    Heaviest,
    /// Adds up weights that are whole numbers.
    Sum,
    /// Takes the bitwise OR of weights that are [`DIRECTIONS`](super::edges::DIRECTIONS).
    Directions,
}

impl Repeats {
    pub fn are_kept(self) -> bool {
        matches!(self, Self::Keep | Self::KeepSorted)
    }

    fn merge(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Heaviest => a.max(b),
            Self::Sum => a + b,
            Self::Directions => f64::from(a as u8 | b as u8),
            _ => a.min(b),
        }
    }
}

/// A node's targets. The weights are empty if the edges have none.
#[derive(Clone, Copy, Default)]
pub struct Row<'a> {
    pub targets: &'a [Node],
    pub weights: &'a [f64],
    /// Targets stored a little further on, for a sequential reader to prefetch with. This is either
    /// empty or as long as `targets`.
    pub ahead: &'a [Node],
}

impl<'a> Row<'a> {
    pub fn new(targets: &'a [Node], weights: &'a [f64]) -> Self {
        Self { targets, weights, ahead: &[] }
    }

    /// The row at `span` in these arrays.
    #[inline(always)]
    pub fn within(targets: &'a [Node], weights: &'a [f64], span: Range<usize>) -> Self {
        const LOOK_AHEAD: usize = 64;
        let ahead = targets.get(span.start + LOOK_AHEAD..span.end + LOOK_AHEAD).unwrap_or_default();
        Self {
            weights: weights.get(span.clone()).unwrap_or_default(),
            targets: &targets[span],
            ahead,
        }
    }

    /// Targets with their weights, which are 1 if the edges have none.
    #[inline]
    pub fn edges(self) -> impl Iterator<Item = (Node, f64)> {
        let weight = move |at: usize| self.weights.get(at).copied().unwrap_or(1.0);
        self.targets.iter().enumerate().map(move |(at, &target)| (target, weight(at)))
    }
}

#[derive(Default)]
pub struct Csr {
    /// Each node's range in `targets`. Merging repeats leaves gaps, so both ends are stored.
    rows: Vec<Range<usize>>,
    targets: Vec<Node>,
    weights: Vec<f64>,
    /// In place of `weights`, those that take a byte each. Only a
    /// [`Reader`](super::Reader) gives these out.
    small_weights: Vec<u8>,
}

impl Csr {
    pub fn build(nodes: usize, edges: Edges, repeats: Repeats) -> Result<Self> {
        let (rows, targets, weights) =
            distribute(nodes, edges, |share, scratch| share.finish(repeats, scratch))?;
        Ok(Self { rows, targets, weights, small_weights: Vec::new() })
    }

    /// Keeps the repeats.
    pub fn with_small_weights(nodes: usize, edges: Edges<u8>) -> Result<Self> {
        let (rows, targets, small_weights) = distribute(nodes, edges, |share, _| {
            share
                .rows
                .iter_mut()
                .for_each(|row| *row = share.start + row.start..share.start + row.end);
        })?;
        Ok(Self { rows, targets, weights: Vec::new(), small_weights })
    }

    /// Takes lists that follow each other, with where each starts and where the last one ends.
    pub fn of(
        starts: &[usize],
        targets: Vec<Node>,
        weights: Vec<f64>,
        small_weights: Vec<u8>,
    ) -> Self {
        Self {
            rows: starts.windows(2).map(|row| row[0]..row[1]).collect(),
            targets,
            weights,
            small_weights,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
            + size_of_val(&self.targets[..])
            + size_of_val(&self.weights[..])
            + self.small_weights.len()
    }

    /// Adds nodes without edges.
    pub fn grow_to(&mut self, nodes: usize) {
        self.rows.resize(nodes, 0..0);
    }

    /// Stores a node's whole row at once. `weights` may be empty.
    pub fn set_row(&mut self, node: Node, targets: &[Node], weights: &[f64]) {
        self.rows[node as usize] = self.targets.len()..self.targets.len() + targets.len();
        self.targets.extend_from_slice(targets);
        self.weights.extend_from_slice(weights);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn nodes(&self) -> Range<Node> {
        0..self.len() as Node
    }

    pub fn edge_count(&self) -> usize {
        self.rows.iter().map(Range::len).sum()
    }

    #[inline]
    pub fn targets(&self, node: Node) -> &[Node] {
        &self.targets[self.rows[node as usize].clone()]
    }

    /// Empty if the edges have no weights.
    #[inline]
    pub fn weights(&self, node: Node) -> &[f64] {
        self.weights.get(self.rows[node as usize].clone()).unwrap_or_default()
    }

    #[inline(always)]
    pub fn row(&self, node: Node) -> Row<'_> {
        Row::within(&self.targets, &self.weights, self.rows[node as usize].clone())
    }

    /// Like [`Self::row`], with room in which to widen small weights.
    #[inline(always)]
    pub(super) fn widened_row<'a>(&'a self, node: Node, weights: &'a mut Vec<f64>) -> Row<'a> {
        #[inline(never)]
        fn widen(small: &[u8], weights: &mut Vec<f64>) {
            weights.clear();
            weights.extend(small.iter().map(|&small| f64::from(small)));
        }
        let row = self.row(node);
        if self.small_weights.is_empty() {
            return row;
        }
        widen(&self.small_weights[self.rows[node as usize].clone()], weights);
        Row { weights, ..row }
    }

    #[inline]
    pub fn edges(&self, node: Node) -> impl Iterator<Item = (Node, f64)> {
        self.row(node).edges()
    }

    /// Prefetches the position of a node's row.
    #[inline]
    pub fn prefetch_row(&self, node: Node) {
        prefetch(&self.rows[node as usize]);
    }

    /// Prefetches the start of a node's row. The processor fetches the rest of a long one unasked.
    #[inline]
    pub fn prefetch_edges(&self, node: Node) {
        const TARGETS_A_CACHE_LINE: usize = 16;
        const MOST_LINES: usize = 64;
        self.targets(node).iter().step_by(TARGETS_A_CACHE_LINE).take(MOST_LINES).for_each(prefetch);
        self.weights(node).first().map(prefetch);
        self.small_weights.get(self.rows[node as usize].start).map(prefetch);
    }

    /// Counts how many times each node occurs as a target.
    pub fn in_degrees(&self) -> Vec<u32> {
        // Each thread needs its own array of counts, so use only a few to limit memory.
        let threads = (self.targets.len() / SLICE).clamp(1, rayon::current_num_threads().min(4));
        let count = |thread: usize| {
            let mut degrees = vec![0_u32; self.len()];
            for row in self.rows.chunks(256).skip(thread).step_by(threads).flatten() {
                for &target in &self.targets[row.clone()] {
                    degrees[target as usize] = degrees[target as usize].saturating_add(1);
                }
            }
            degrees
        };
        let all = (0..threads).into_par_iter().map(count).reduce_with(|mut all, more| {
            all.iter_mut().zip(more).for_each(|(all, more)| *all = all.saturating_add(more));
            all
        });
        all.unwrap_or_default()
    }

    pub fn copy_to(&self, edges: &mut Edges) {
        edges.ends.reserve(self.edge_count());
        for node in self.nodes() {
            edges.ends.extend(self.targets(node).iter().map(|&target| [node, target]));
            edges.weights.extend_from_slice(self.weights(node));
        }
    }
}

/// The rows, the targets and the weights.
type Arrays<W> = (Vec<Range<usize>>, Vec<Node>, Vec<W>);

/// Moves each edge to the row of its source, and then lets `finish` have each share of the rows.
fn distribute<W: Copy + Default + Send + Sync>(
    nodes: usize,
    mut edges: Edges<W>,
    finish: impl Fn(&mut Share<W>, &mut Merging) + Sync,
) -> Result<Arrays<W>> {
    let ranges = (edges.len() / SLICE).clamp(1, MOST_RANGES);
    let width = nodes.div_ceil(ranges).next_power_of_two();
    let bounds = sort_slices(&mut edges, width, nodes.div_ceil(width));

    let mut arrays =
        (vec![0..0; nodes], vec![0; edges.len()], vec![W::default(); edges.weights.len()]);
    let (mut targets, mut weights) = (arrays.1.as_mut_slice(), arrays.2.as_mut_slice());
    let (mut shares, mut start) = (Vec::new(), 0);
    for (range, rows) in arrays.0.chunks_mut(width).enumerate() {
        let size: usize = bounds.iter().map(|bounds| bounds[range + 1] - bounds[range]).sum();
        let targets = targets.split_off_mut(..size).unwrap_or_default();
        let weights = weights.split_off_mut(..size).unwrap_or_default();
        shares.push(Share { first: range * width, start, rows, targets, weights });
        start += size;
    }
    let is_weighted = !edges.weights.is_empty();
    let mut scratches = workers::hire(Merging::default);
    workers::in_turns(&mut scratches, shares.iter_mut().enumerate(), |scratch, (range, share)| {
        share.fill(&edges, bounds.iter().map(|bounds| bounds[range]..bounds[range + 1]));
        if !is_weighted {
            finish(share, scratch);
        }
        Ok(())
    })?;
    if is_weighted {
        // Merging copies each row, and a hub's row can be as large as the edge list, so free that first.
        drop(edges);
        shares
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|share| finish(share, &mut Merging::default()));
    }
    Ok(arrays)
}

/// Sorts each slice of edges by source range, and returns the range boundaries in each slice.
fn sort_slices<W: Copy + Default + Send + Sync>(
    edges: &mut Edges<W>,
    width: usize,
    ranges: usize,
) -> Vec<Vec<usize>> {
    if ranges <= 1 {
        return vec![vec![0, edges.len()]];
    }
    let range_of = |ends: [Node; 2]| ends[0] as usize >> width.trailing_zeros();
    let mut weights = edges.weights.chunks_mut(SLICE);
    let slices: Vec<_> = edges
        .ends
        .chunks_mut(SLICE)
        .map(|ends| (ends, weights.next().unwrap_or_default()))
        .collect();
    let sort = |copy: &mut Edges<W>,
                (slice, (ends, weights)): (usize, (&mut [[Node; 2]], &mut [W]))| {
        (*ends).clone_into(&mut copy.ends);
        (*weights).clone_into(&mut copy.weights);
        let bounds = copy.sort_into(ends, weights, ranges, range_of);
        bounds.into_iter().map(|bound| slice * SLICE + bound).collect()
    };
    slices.into_par_iter().enumerate().map_init(Edges::default, sort).collect()
}

/// The rows of one range of sources. Their offsets are relative to `start` until `finish` runs.
struct Share<'a, W> {
    first: usize,
    start: usize,
    rows: &'a mut [Range<usize>],
    targets: &'a mut [Node],
    weights: &'a mut [W],
}

impl<W: Copy> Share<'_, W> {
    fn fill(&mut self, edges: &Edges<W>, pieces: impl Iterator<Item = Range<usize>> + Clone) {
        for piece in pieces.clone() {
            for [source, _] in &edges.ends[piece] {
                self.rows[*source as usize - self.first].end += 1;
            }
        }
        let mut start = 0;
        for row in self.rows.iter_mut() {
            start += std::mem::replace(row, start..start).end;
        }
        for piece in pieces {
            let weights = edges.weights.get(piece.clone()).unwrap_or_default();
            for (from, &[source, target]) in edges.ends[piece].iter().enumerate() {
                let to = &mut self.rows[source as usize - self.first].end;
                self.targets[*to] = target;
                if let Some(&weight) = weights.get(from) {
                    self.weights[*to] = weight;
                }
                *to += 1;
            }
        }
    }
}

impl Share<'_, f64> {
    fn finish(&mut self, repeats: Repeats, Merging { pairs, seen }: &mut Merging) {
        for row in self.rows.iter_mut() {
            let targets = &mut self.targets[row.clone()];
            let length = match self.weights.get_mut(row.clone()) {
                _ if repeats == Repeats::Keep || targets.len() < 2 => targets.len(),
                Some(weights) => merge_weighted(targets, weights, repeats, pairs),
                None if repeats == Repeats::DropUnsorted => drop_seen(targets, seen),
                None => drop_repeats(targets),
            };
            *row = self.start + row.start..self.start + row.start + length;
        }
    }
}

/// One thread's scratch space for merging repeats.
#[derive(Default)]
struct Merging {
    pairs: Vec<(Node, f64)>,
    seen: Vec<u64>,
}

fn drop_repeats(targets: &mut [Node]) -> usize {
    targets.sort_unstable();
    let (mut kept, mut previous) = (1, targets[0]);
    for at in 1..targets.len() {
        let target = targets[at];
        targets[kept] = target;
        kept += usize::from(target != previous);
        previous = target;
    }
    kept
}

/// `seen` has a bit for each target, and is all clear before and after.
fn drop_seen(targets: &mut [Node], seen: &mut Vec<u64>) -> usize {
    let words = targets.iter().max().map_or(0, |&highest| highest as usize / 64 + 1);
    seen.resize(words.max(seen.len()), 0);
    let mut kept = 0;
    for at in 0..targets.len() {
        let target = targets[at];
        let (word, bit) = (&mut seen[target as usize / 64], 1 << (target % 64));
        if *word & bit == 0 {
            *word |= bit;
            targets[kept] = target;
            kept += 1;
        }
    }
    targets[..kept].iter().for_each(|&target| seen[target as usize / 64] = 0);
    kept
}

fn merge_weighted(
    targets: &mut [Node],
    weights: &mut [f64],
    repeats: Repeats,
    pairs: &mut Vec<(Node, f64)>,
) -> usize {
    pairs.clear();
    pairs.extend(targets.iter().copied().zip(weights.iter().copied()));
    pairs.sort_unstable_by_key(|&(target, _)| target);
    let mut kept = 0;
    for same in pairs.chunk_by(|a, b| a.0 == b.0 && !repeats.are_kept()) {
        targets[kept] = same[0].0;
        weights[kept] =
            same[1..].iter().fold(same[0].1, |merged, &(_, weight)| repeats.merge(merged, weight));
        kept += 1;
    }
    kept
}
