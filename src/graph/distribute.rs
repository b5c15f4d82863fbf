//! Sorts edges that are in memory into rows.
//!
//! Scattering edges straight to their rows misses the cache at every edge. So [`segments`] of the
//! edges are first sorted by ranges of sources, and then each range is scattered within the cache.
//! Both passes run on all threads, and free the edges as they go.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::repeats::{Merging, Repeats, drop_repeats, drop_seen, merge_weighted};
use super::segments::{self, Ranges, Segment};
use super::{Edges, Node};
use crate::base::prefetch::prefetch_at;
use crate::base::workers;

/// After so many ranges for each thread, their edges are freed.
const RANGES_A_WAVE: usize = 16;
const TARGETS_A_CACHE_LINE: usize = 16;

/// The rows, the targets and the weights.
type Arrays<W> = (Vec<Range<usize>>, Vec<Node>, Vec<W>);

/// Moves each edge to the row of its source, and then lets `finish` have each share of the rows.
pub fn distribute<W: Copy + Default + Send + Sync>(
    nodes: usize,
    edges: Edges<W>,
    finish: impl Fn(&mut Share<W>, &mut Merging) + Sync,
) -> Result<Arrays<W>> {
    let (count, weight_count) = (edges.len(), edges.weights.len());
    let ranges = Ranges::of(nodes, &edges.ends);
    let mut segments = segments::sort(edges, &ranges)?;

    let mut arrays = (vec![0..0; nodes], vec![0; count], vec![W::default(); weight_count]);
    let (mut rows, mut targets, mut weights) =
        (&mut arrays.0[..], &mut arrays.1[..], &mut arrays.2[..]);
    let (mut shares, mut start) = (Vec::new(), 0);
    for (range, sources) in ranges.sources.iter().enumerate() {
        let size: usize = segments.iter().map(|segment| segment.span(range).len()).sum();
        let rows = rows.split_off_mut(..sources.len()).unwrap_or_default();
        let targets = targets.split_off_mut(..size).unwrap_or_default();
        let weights = weights.split_off_mut(..size).unwrap_or_default();
        shares.push(Share { range, first: sources.start, start, rows, targets, weights });
        start += size;
    }
    let (mut scratches, is_weighted) = (workers::hire(Merging::default), weight_count > 0);
    for wave in shares.rchunks_mut(RANGES_A_WAVE * scratches.len()) {
        workers::in_turns(&mut scratches, wave.iter_mut(), |scratch, share| {
            share.fill(&segments);
            if !is_weighted {
                finish(share, scratch);
            }
            Ok(())
        })?;
        let done = wave[0].range;
        // The system hands a freed page out again soonest on the core that freed it.
        segments.par_iter_mut().for_each(|segment| segment.free_from(done));
    }
    if is_weighted {
        // Merging copies each row, and a hub's row can be as large as the edge list, so free that first.
        drop(segments);
        shares
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|share| finish(share, &mut Merging::default()));
    }
    Ok(arrays)
}

/// The rows of one range of sources. Their offsets are relative to `start` until `finish` runs.
pub struct Share<'a, W> {
    range: usize,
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

    fn fill(&mut self, segments: &[Segment<W>]) {
        let pieces = segments.iter().map(|segment| (&segment.edges, segment.span(self.range)));
        for (edges, piece) in pieces.clone() {
            for [source, _] in &edges.ends[piece] {
                self.rows[*source as usize - self.first].end += 1;
            }
        }
        let mut start = 0;
        for row in self.rows.iter_mut() {
            start += std::mem::replace(row, start..start).end;
        }
        for (edges, piece) in pieces {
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
    pub fn finish(&mut self, repeats: Repeats, scratch: &mut Merging) {
        if repeats == Repeats::DropUnsorted {
            // No target is above this, and it is quicker to find than the highest.
            let bound = self.targets.iter().fold(0, |bits, &target| bits | target);
            if scratch.seen.len() <= bound as usize / 8 {
                // New zeros take no memory until they are touched.
                scratch.seen = vec![0; bound as usize / 8 + 1];
            }
        }
        for row in self.rows.iter_mut() {
            let targets = &mut self.targets[row.clone()];
            let length = match self.weights.get_mut(row.clone()) {
                _ if repeats == Repeats::Keep || targets.len() < 2 => targets.len(),
                Some(weights) => merge_weighted(targets, weights, repeats, scratch),
                None if repeats == Repeats::DropUnsorted => drop_seen(targets, &mut scratch.seen),
                None => drop_repeats(targets),
            };
            *row = self.start + row.start..self.start + row.start + length;
        }
    }
}
