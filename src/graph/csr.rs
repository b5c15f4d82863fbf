//! Each node's list of targets, in compressed sparse rows.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::distribute::distribute;
use super::repeats::Repeats;
use super::starts::Starts;
use super::{Edges, Node};
use crate::base::prefetch::{prefetch, prefetch_at};
use crate::base::workers;

/// One huge page of them.
const TARGETS_A_TURN: usize = 1 << 19;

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
    /// How far [`Self::ahead`] is ahead.
    pub const LOOK_AHEAD: usize = 192;

    pub fn new(targets: &'a [Node], weights: &'a [f64]) -> Self {
        Self { targets, weights, ahead: &[] }
    }

    /// The row at `span` in these arrays.
    #[inline(always)]
    pub fn within(targets: &'a [Node], weights: &'a [f64], span: Range<usize>) -> Self {
        let later = span.start + Self::LOOK_AHEAD..span.end + Self::LOOK_AHEAD;
        let ahead = targets.get(later).unwrap_or_default();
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
    /// In place of `weights`, those that take a byte each. A
    /// [`Reader`](super::Reader) gives these out as floats.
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
        let (rows, targets, small_weights) = distribute(nodes, edges, |share, _| share.keep_all())?;
        Ok(Self { rows, targets, weights: Vec::new(), small_weights })
    }

    /// Becomes the lists of edges that are sorted by source and then by target.
    pub(super) fn refill(&mut self, nodes: usize, edges: &Edges, repeats: Repeats) {
        self.rows.clear();
        self.rows.resize(nodes, 0..0);
        self.targets.resize(edges.len(), 0);
        self.weights.resize(edges.weights.len(), 0.0);
        let (rows, targets, weights) =
            (&mut self.rows[..], &mut self.targets[..], &mut self.weights[..]);
        let (mut kept, mut previous) = (0, None);
        for (at, &ends @ [source, target]) in edges.ends.iter().enumerate() {
            let is_new = previous.replace(ends) != Some(ends) || repeats.are_kept();
            kept += usize::from(is_new);
            (targets[kept - 1], rows[source as usize].end) = (target, kept);
            if let Some(&weight) = edges.weights.get(at) {
                let merged = repeats.merge(weights[kept - 1], weight);
                weights[kept - 1] = std::hint::select_unpredictable(is_new, weight, merged);
            }
        }
        rows.iter_mut().fold(0, |start, row| {
            *row = start..row.end.max(start);
            row.end
        });
    }

    /// Takes lists that follow each other.
    pub(super) fn of(
        starts: &Starts,
        targets: Vec<Node>,
        weights: Vec<f64>,
        small_weights: Vec<u8>,
    ) -> Self {
        let nodes = (0..starts.len() as Node - 1).into_par_iter().with_min_len(1 << 16);
        Self {
            rows: nodes.map(|node| starts.span(node)).collect(),
            targets,
            weights,
            small_weights,
        }
    }

    /// Takes lists without weights, which may have gaps between them.
    pub(super) fn with_rows(rows: Vec<Range<usize>>, targets: Vec<Node>) -> Self {
        Self { rows, targets, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
            + size_of_val(&self.targets[..])
            + size_of_val(&self.weights[..])
            + self.small_weights.len()
    }

    /// Drops all nodes, and keeps the memory.
    pub fn clear(&mut self) {
        self.rows.clear();
        self.targets.clear();
        self.weights.clear();
        self.small_weights.clear();
    }

    /// Adds nodes without edges.
    pub fn grow_to(&mut self, nodes: usize) {
        self.rows.resize(nodes, 0..0);
    }

    /// Adds to a node's row, which moves to the end of the arrays. `weights` may be empty.
    #[inline]
    pub fn extend_row(&mut self, node: Node, targets: &[Node], weights: &[f64]) {
        let (old, start) = (self.span(node), self.targets.len());
        self.rows[node as usize] = start..start + old.len() + targets.len();
        if !old.is_empty() {
            self.targets.extend_from_within(old.clone());
            self.weights.extend_from_within(if weights.is_empty() { 0..0 } else { old });
        }
        self.targets.extend_from_slice(targets);
        self.weights.extend_from_slice(weights);
    }

    /// Adds a node with these targets and weights.
    pub fn push_row(&mut self, edges: impl Iterator<Item = (Node, f64)>) {
        let start = self.targets.len();
        for (target, weight) in edges {
            self.targets.push(target);
            self.weights.push(weight);
        }
        self.rows.push(start..self.targets.len());
    }

    /// Adds more nodes after these.
    pub(super) fn append(&mut self, more: Self) {
        let start = self.targets.len();
        self.rows.extend(more.rows.into_iter().map(|row| start + row.start..start + row.end));
        self.targets.extend(more.targets);
        self.weights.extend(more.weights);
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
        &self.targets[self.span(node)]
    }

    /// Empty if the edges have no weights.
    #[inline]
    pub fn weights(&self, node: Node) -> &[f64] {
        self.weights.get(self.span(node)).unwrap_or_default()
    }

    pub fn has_small_weights(&self) -> bool {
        !self.small_weights.is_empty()
    }

    /// Empty unless the lists [have those](Self::has_small_weights).
    #[inline]
    pub fn small_weights(&self, node: Node) -> &[u8] {
        self.small_weights.get(self.span(node)).unwrap_or_default()
    }

    #[inline]
    pub(super) fn span(&self, node: Node) -> Range<usize> {
        self.rows[node as usize].clone()
    }

    /// The targets at these places, whichever rows they are in.
    pub(super) fn entries(&self, span: Range<usize>) -> Row<'_> {
        Row::within(&self.targets, &[], span)
    }

    #[inline(always)]
    pub fn row(&self, node: Node) -> Row<'_> {
        Row::within(&self.targets, &self.weights, self.span(node))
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
        widen(&self.small_weights[self.span(node)], weights);
        Row { weights, ..row }
    }

    #[inline]
    pub fn edges(&self, node: Node) -> impl Iterator<Item = (Node, f64)> {
        self.row(node).edges()
    }

    /// Prefetches the position of a node's row.
    #[inline]
    pub fn prefetch_row(&self, node: Node) {
        prefetch_at(&self.rows, node as usize);
    }

    /// Prefetches the start of a node's row. The processor fetches the rest of a long one unasked.
    #[inline]
    pub fn prefetch_edges(&self, node: Node) {
        const TARGETS_A_CACHE_LINE: usize = 16;
        const MOST_LINES: usize = 64;
        self.targets(node).iter().step_by(TARGETS_A_CACHE_LINE).take(MOST_LINES).for_each(prefetch);
        self.weights(node)
            .iter()
            .step_by(TARGETS_A_CACHE_LINE / 2)
            .take(MOST_LINES)
            .for_each(prefetch);
        self.small_weights.get(self.rows[node as usize].start).map(prefetch);
    }

    /// Changes the targets in pieces, on all threads.
    pub(super) fn change_targets(&mut self, change: impl Fn(&mut [Node]) + Sync) -> Result<()> {
        workers::each(self.targets.chunks_mut(TARGETS_A_TURN), |targets| {
            change(targets);
            Ok(())
        })
    }

    /// Like [`Self::change_targets`], on a copy.
    pub(super) fn with_changed_targets(&self, change: impl Fn(&mut [Node]) + Sync) -> Result<Self> {
        let mut targets = vec![0; self.targets.len()];
        let turns = targets.chunks_mut(TARGETS_A_TURN).zip(self.targets.chunks(TARGETS_A_TURN));
        workers::each(turns, |(copy, targets)| {
            copy.copy_from_slice(targets);
            change(copy);
            Ok(())
        })?;
        let (weights, small_weights) = (self.weights.clone(), self.small_weights.clone());
        Ok(Self { rows: self.rows.clone(), targets, weights, small_weights })
    }

    pub fn copy_to(&self, edges: &mut Edges) {
        edges.ends.reserve(self.edge_count());
        for node in self.nodes() {
            edges.ends.extend(self.targets(node).iter().map(|&target| [node, target]));
            edges.weights.extend_from_slice(self.weights(node));
        }
    }
}
