//! Stores edges in input order, in memory or in scratch files, and builds lists from them.

use std::sync::Arc;

use anyhow::{Error, Result};
use rayon::prelude::*;

use super::buckets::Buckets;
use super::edge_file::{CHUNK, EdgeFile};
use super::lists::DiskLists;
use super::merge::{self, Arrange, EdgeBlock};
use super::weight_file::{are_small, to_byte};
use super::{Csr, Edges, Lists, Names, Node, Repeats, Side};

/// Edges that are still arriving.
#[derive(Default)]
pub struct EdgeBuffer {
    pub held: Edges,
    /// The held edges' weights, for as long as each fits a byte, if that was asked for.
    small_weights: Option<Vec<u8>>,
    /// In place of `held` until the first spill, if that was asked for.
    buckets: Option<Buckets>,
    spilled: Option<EdgeFile>,
    /// A write that failed while edges were being added.
    failure: Option<Error>,
}

impl EdgeBuffer {
    pub fn with_small_weights() -> Self {
        Self { small_weights: Some(Vec::new()), ..Self::default() }
    }

    /// For edges without weights, whose order does not matter.
    pub fn in_buckets(side: Side) -> Self {
        Self { buckets: Some(Buckets::new(side)), ..Self::default() }
    }

    /// Takes all the edges, if they are in buckets.
    pub fn take_buckets(&mut self) -> Option<Buckets> {
        self.buckets.take()
    }

    /// Takes all the edges, if they have small weights.
    pub fn take_small(&mut self) -> Option<Edges<u8>> {
        let weights = self.small_weights.take_if(|weights| !weights.is_empty())?;
        Some(Edges { ends: std::mem::take(&mut self.held.ends), weights })
    }

    /// Leaves the compact forms, so that `held` has all that is in memory.
    fn widen(&mut self) {
        self.held.weights.extend(self.small_weights.take().into_iter().flatten().map(f64::from));
        if let Some(buckets) = self.buckets.take() {
            self.held = buckets.to_edges();
        }
    }

    /// How many edges are in memory.
    pub fn in_memory(&self) -> usize {
        self.buckets.as_ref().map_or(self.held.len(), Buckets::len)
    }

    pub fn len(&self) -> usize {
        self.in_memory() + self.spilled.as_ref().map_or(0, EdgeFile::len)
    }

    pub fn has_spilled(&self) -> bool {
        self.spilled.is_some()
    }

    /// Fails if edges could not be written as they were added.
    pub fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Moves the held edges to disk, which makes room for more.
    pub fn spill(&mut self) -> Result<()> {
        self.check()?;
        self.widen();
        self.spilled.get_or_insert_default().append(&std::mem::take(&mut self.held))
    }

    /// After the first spill, new edges are written out while they are still in the cache. If a
    /// write fails they pile up in memory, and the next [`Self::spill`] reports the error.
    pub fn add(&mut self, ends: &[[Node; 2]], weights: &[f64]) {
        if let Some(buckets) = &mut self.buckets
            && buckets.len() + ends.len() <= Buckets::MOST_EDGES
        {
            return buckets.add(ends);
        }
        match &mut self.small_weights {
            Some(small) if are_small(weights) => small.extend(weights.iter().copied().map(to_byte)),
            _ => {
                self.widen();
                append(&mut self.held.weights, weights);
            }
        }
        append(&mut self.held.ends, ends);
        if let (Some(file), None, CHUNK..) = (&mut self.spilled, &self.failure, self.held.len()) {
            self.failure = file.append(&self.held).err();
            self.held.clear();
        }
    }

    /// Visits the edges, and is empty afterwards. It keeps the memory for as many again.
    pub fn drain(&mut self, visit: impl FnOnce(&Store) -> Result<()>) -> Result<()> {
        let edges = std::mem::take(self).close(1)?;
        visit(&edges)?;
        if let Store::Memory(edges) = edges {
            self.held = edges;
            self.held.free_from(self.held.len());
            self.held.clear();
        }
        Ok(())
    }

    /// Ends the input. If any edges are on disk, the rest join them. `room` is how many edges may
    /// be in memory from now on.
    pub fn close(mut self, room: usize) -> Result<Store> {
        self.widen();
        if self.has_spilled() {
            self.spill()?;
        }
        Ok(self.spilled.map_or(Store::Memory(self.held), |file| Store::Disk(file, room.max(1))))
    }
}

/// Extends the list. Page faults are slow and the other threads are waiting for this one, so all
/// threads touch the next pages of a long list in advance.
fn append<T: Copy + Default + Send>(list: &mut Vec<T>, items: &[T]) {
    const STRIDE: usize = 1 << 20;
    let stride_before = list.len() / STRIDE;
    list.extend_from_slice(items);
    let length = list.len();
    if length / STRIDE > stride_before.max(1) {
        list.par_extend(rayon::iter::repeat_n(T::default(), STRIDE - length % STRIDE));
        list.truncate(length);
    }
}

#[derive(Clone)]
pub enum Store {
    Memory(Edges),
    /// The file, and the number of edges that fit in memory.
    Disk(EdgeFile, usize),
}

/// A graph as one run has it to itself, and may take apart.
#[derive(Clone)]
pub struct EdgeList {
    pub names: Names,
    pub edges: Store,
}

impl EdgeList {
    /// Renumbers the names in id order and returns each node's new number. The caller must still
    /// renumber the edges.
    pub fn number_in_id_order(&mut self) -> Vec<Node> {
        self.names.reorder(&self.names.in_id_order())
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&Edges)) -> Result<()> {
        self.edges.try_each_chunk(|edges| {
            visit(edges);
            Ok(())
        })
    }

    /// Builds each source's list of targets, after `arrange` has renumbered, reversed, added or
    /// dropped edges. `arrange` may see the edges in any chunks, and more than once.
    pub fn into_lists(
        self,
        repeats: Repeats,
        arrange: impl Fn(&mut Edges) + Sync,
    ) -> Result<(Arc<Names>, Lists)> {
        let lists = self.edges.into_lists(self.names.len(), repeats, &arrange)?;
        Ok((Arc::new(self.names), lists))
    }
}

impl Store {
    pub fn try_each_chunk(&self, mut visit: impl FnMut(&Edges) -> Result<()>) -> Result<()> {
        match self {
            Self::Memory(edges) => visit(edges),
            Self::Disk(file, _) => file.each_chunk(|edges| visit(edges)),
        }
    }

    /// The largest weight, or 0.
    pub fn heaviest(&self, counts_loops: bool) -> Result<f64> {
        let mut heaviest = 0.0;
        self.try_each_chunk(|edges| {
            let links = edges.ends.iter().zip(&edges.weights);
            let links = links.filter(|([source, target], _)| source != target || counts_loops);
            heaviest = links.fold(heaviest, |heaviest, (_, weight)| weight.max(heaviest));
            Ok(())
        })?;
        Ok(heaviest)
    }

    /// The edges after `arrange`. On disk they are written anew.
    pub fn arranged(mut self, arrange: impl Fn(&mut Edges)) -> Result<Self> {
        match &mut self {
            Self::Memory(edges) => arrange(edges),
            Self::Disk(file, _) => {
                let mut new = EdgeFile::default();
                file.each_chunk(|edges| {
                    arrange(edges);
                    new.append(edges)
                })?;
                *file = new;
            }
        }
        Ok(self)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Memory(edges) => edges.len(),
            Self::Disk(file, _) => file.len(),
        }
    }

    pub fn into_lists(self, nodes: usize, repeats: Repeats, arrange: Arrange) -> Result<Lists> {
        match self {
            Self::Memory(mut edges) => {
                arrange(&mut edges);
                Ok(Lists::Memory(Csr::build(nodes, edges, repeats)?))
            }
            Self::Disk(file, room) => {
                let mut lists = DiskLists::new(repeats, room);
                let all = EdgeBlock { sources: 0..nodes as Node, span: 0..file.len() };
                merge::split(file, &all, arrange, &mut lists)?;
                Ok(Lists::Disk(lists))
            }
        }
    }
}

impl Lists {
    /// Each target's list of sources. For lists without weights or repeats.
    pub fn into_reversed(self) -> Result<Self> {
        let (nodes, edges) = (self.len(), self.edges()?);
        // There are no repeats, but on disk `Drop` is needed to get sorted lists in one piece.
        let repeats = if self.is_on_disk() { Repeats::Drop } else { Repeats::Keep };
        drop(self);
        edges.into_lists(nodes, repeats, &Edges::reverse)
    }

    /// Like [`Self::into_reversed`], but keeps these lists and does not sort the new ones.
    pub fn reversed(&self) -> Result<Self> {
        self.edges()?.into_lists(self.len(), Repeats::Keep, &Edges::reverse)
    }

    fn edges(&self) -> Result<Store> {
        let mut edges = Edges::default();
        let room = match self {
            Self::Disk(lists) => lists.room,
            Self::Memory(lists) => {
                lists.copy_to(&mut edges);
                return Ok(Store::Memory(edges));
            }
        };
        let mut file = EdgeFile::default();
        self.reader().each_row(self.nodes(), |node, row| {
            edges.ends.extend(row.targets.iter().map(|&target| [node, target]));
            if edges.len() >= CHUNK {
                file.append(&edges)?;
                edges.clear();
            }
            Ok(())
        })?;
        file.append(&edges).map(|()| Store::Disk(file, room))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_on_disk_are_those_in_memory_in_any_room() {
        let random = &mut fastrand::Rng::with_seed(12);
        let mut node = || random.u32(..30) * random.u32(..3);
        let ends: Vec<_> =
            (0..90_000).map(|_| [node() / 50, node() * 150]).chain([[59, 0]]).collect();
        let weights: Vec<_> = (0..ends.len()).map(|at| (at % 7) as f64).collect();
        for (repeats, weights) in [
            (Repeats::Drop, vec![]),
            (Repeats::Keep, weights.clone()),
            (Repeats::Heaviest, weights),
        ] {
            let edges = Edges { ends: ends.clone(), weights };
            let rows = |edges: Store| {
                let mut names = Names::default();
                (1..=9000).for_each(|key| _ = names.push(key, &[]));
                let (_, lists) =
                    EdgeList { names, edges }.into_lists(repeats, Edges::mirror).unwrap();
                let mut found = Vec::new();
                let note = |node, row: crate::graph::Row| {
                    found.extend(row.edges().map(|(target, weight)| (node, target, weight as u8)));
                    Ok(())
                };
                lists.reader().each_row(lists.nodes(), note).unwrap();
                found.sort_unstable();
                found
            };
            let expected = rows(Store::Memory(edges.clone()));
            assert!(expected.contains(&(59, 0, (90_000 % 7) as u8)) || edges.weights.is_empty());
            for room in [100, 5000, 1 << 20] {
                let mut file = EdgeFile::default();
                file.append(&edges).unwrap();
                assert!(rows(Store::Disk(file, room)) == expected, "room for {room}");
            }
        }
    }
}
