//! Sorts edges that are in memory into rows.
//!
//! Scattering edges straight to their rows misses the cache at every edge. So slices of the
//! edges are first sorted by ranges of sources, and then each range is scattered within the
//! cache. Both passes run on all threads.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::repeats::{Merging, Repeats, drop_repeats, drop_seen, merge_weighted};
use super::{Edges, Node};
use crate::base::prefetch::prefetch_at;
use crate::base::workers;

const SLICE: usize = 1 << 16;
const MOST_RANGES: usize = 256;
const TARGETS_A_CACHE_LINE: usize = 16;

/// The rows, the targets and the weights.
type Arrays<W> = (Vec<Range<usize>>, Vec<Node>, Vec<W>);

/// Moves each edge to the row of its source, and then lets `finish` have each share of the rows.
pub fn distribute<W: Copy + Default + Send + Sync>(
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
pub struct Share<'a, W> {
    first: usize,
    start: usize,
    rows: &'a mut [Range<usize>],
    targets: &'a mut [Node],
    weights: &'a mut [W],
}

impl<W: Copy> Share<'_, W> {
    /// Finishes rows that keep their repeats.
    pub fn keep_all(&mut self) {
        self.rows.iter_mut().for_each(|row| *row = self.start + row.start..self.start + row.end);
    }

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
                // The processor cannot follow so many rows by itself.
                prefetch_at(self.targets, *to + TARGETS_A_CACHE_LINE);
                self.targets[*to] = target;
                if let Some(&weight) = weights.get(from) {
                    prefetch_at(self.weights, *to + TARGETS_A_CACHE_LINE);
                    self.weights[*to] = weight;
                }
                *to += 1;
            }
        }
    }
}

impl Share<'_, f64> {
    pub fn finish(&mut self, repeats: Repeats, Merging { pairs, seen }: &mut Merging) {
        if repeats == Repeats::DropUnsorted {
            // No target is above this, and it is quicker to find than the highest.
            let bound = self.targets.iter().fold(0, |bits, &target| bits | target);
            seen.resize(seen.len().max(bound as usize / 8 + 1), 0);
        }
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
