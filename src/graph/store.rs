//! Edges in the order that they came, in memory or in scratch files, and how they become lists.
//!
//! Edges on disk are merged in three passes. The first counts each node's edges, which cuts the
//! nodes into ranges whose edges fit in memory. The second moves each edge to the block of its
//! range. The third makes the lists of one block at a time.

use std::ops::Range;

use anyhow::Result;

use super::lists::DiskLists;
use super::{Csr, Edges, Lists, Names, Node, Repeats};
use crate::stream::Scratch;
use crate::stream::scratch::pieces;

/// How many edges are read from disk at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 15;

#[derive(Default)]
pub struct EdgeFile {
    ends: Scratch<[Node; 2]>,
    weights: Scratch<f64>,
}

impl EdgeFile {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn write_at(&mut self, start: usize, edges: &Edges) -> Result<()> {
        self.ends.write_at(start, &edges.ends)?;
        self.weights.write_at(start, &edges.weights)
    }

    pub fn read(&self, range: Range<usize>, edges: &mut Edges) -> Result<()> {
        self.ends.read(range.clone(), &mut edges.ends)?;
        self.weights.read(range, &mut edges.weights)
    }

    fn each_chunk(&self, mut visit: impl FnMut(&mut Edges) -> Result<()>) -> Result<()> {
        let mut chunk = Edges::default();
        pieces(0..self.len(), CHUNK).try_for_each(|piece| {
            self.read(piece, &mut chunk)?;
            visit(&mut chunk)
        })
    }
}

/// Edges that are still arriving.
#[derive(Default)]
pub struct EdgeBuffer {
    pub held: Edges,
    spilled: Option<EdgeFile>,
}

impl EdgeBuffer {
    pub fn len(&self) -> usize {
        self.held.len() + self.spilled.as_ref().map_or(0, EdgeFile::len)
    }

    pub fn has_spilled(&self) -> bool {
        self.spilled.is_some()
    }

    /// Moves the held edges to disk, which makes room for more.
    pub fn spill(&mut self) -> Result<()> {
        let file = self.spilled.get_or_insert_default();
        file.write_at(file.len(), &std::mem::take(&mut self.held))
    }

    /// If any edges are on disk, all go there. `room` is how many memory may hold from here on.
    pub fn close(mut self, room: usize) -> Result<Store> {
        if self.has_spilled() {
            self.spill()?;
        }
        Ok(self.spilled.map_or(Store::Memory(self.held), |file| Store::Disk(file, room.max(1))))
    }
}

pub enum Store {
    Memory(Edges),
    /// With the number of edges that memory has room for.
    Disk(EdgeFile, usize),
}

/// A graph that has been read.
pub struct Graph {
    pub names: Names,
    pub edges: Store,
}

impl Graph {
    /// Renumbers the names so that comparing numbers is comparing ids. Returns the new number of
    /// each node, with which the edges are yet to be renumbered.
    pub fn number_in_id_order(&mut self) -> Vec<Node> {
        self.names.reorder(&self.names.in_id_order())
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&Edges)) -> Result<()> {
        match &self.edges {
            Store::Memory(edges) => visit(edges),
            Store::Disk(file, _) => file.each_chunk(|edges| {
                visit(edges);
                Ok(())
            })?,
        }
        Ok(())
    }

    /// Each source's list of targets, once `arrange` has renumbered, turned, added or dropped
    /// edges. It may get them in any chunks, and more than once.
    pub fn into_lists(
        self,
        repeats: Repeats,
        arrange: impl Fn(&mut Edges) + Sync,
    ) -> Result<(Names, Lists)> {
        let lists = self.edges.into_lists(self.names.len(), repeats, &arrange)?;
        Ok((self.names, lists))
    }
}

type Arrange<'a> = &'a (dyn Fn(&mut Edges) + Sync);

impl Store {
    pub fn into_lists(self, nodes: usize, repeats: Repeats, arrange: Arrange) -> Result<Lists> {
        match self {
            Self::Memory(mut edges) => {
                arrange(&mut edges);
                Ok(Lists::Memory(Csr::build(nodes, edges, repeats)))
            }
            Self::Disk(file, room) => {
                let (blocks, file) = distribute(nodes, file, room, arrange)?;
                merge(&blocks, &file, room, repeats).map(Lists::Disk)
            }
        }
    }
}

impl Lists {
    /// Each target's list of sources. For lists without weights or repeats.
    pub fn reversed(self) -> Result<Self> {
        let (nodes, mut edges) = (self.len(), Edges::default());
        let room = match self {
            Self::Disk(ref lists) => lists.room,
            Self::Memory(lists) => {
                lists.move_to(&mut edges);
                return Store::Memory(edges).into_lists(nodes, Repeats::Keep, &Edges::reverse);
            }
        };
        let mut file = EdgeFile::default();
        self.reader().each_row(self.nodes(), |node, row| {
            edges.clear();
            edges.ends.extend(row.targets.iter().map(|&target| [target, node]));
            file.write_at(file.len(), &edges)
        })?;
        Store::Disk(file, room).into_lists(nodes, Repeats::Drop, &|_| ())
    }
}

/// A range of sources, and where its edges stand. Only a single source can overfill one.
#[derive(Clone, Default)]
struct EdgeBlock {
    sources: Range<Node>,
    span: Range<usize>,
}

fn distribute(
    nodes: usize,
    file: EdgeFile,
    room: usize,
    arrange: Arrange,
) -> Result<(Vec<EdgeBlock>, EdgeFile)> {
    let mut degrees = vec![0_usize; nodes];
    file.each_chunk(|edges| {
        arrange(edges);
        edges.ends.iter().for_each(|&[source, _]| degrees[source as usize] += 1);
        Ok(())
    })?;
    let (mut blocks, mut last, mut block_of) = (Vec::new(), EdgeBlock::default(), Vec::new());
    for degree in degrees {
        if !last.sources.is_empty() && last.span.len() + degree > room {
            blocks.push(last.clone());
            (last.sources.start, last.span.start) = (last.sources.end, last.span.end);
        }
        last.sources.end += 1;
        last.span.end += degree;
        block_of.push(blocks.len() as u32);
    }
    blocks.push(last);

    let mut sorted = EdgeFile::default();
    let mut waiting: Vec<_> =
        blocks.iter().map(|block| (block.span.start, Edges::default())).collect();
    let most_waiting = (room / 2 / blocks.len()).clamp(64, CHUNK);
    file.each_chunk(|edges| {
        arrange(edges);
        for (at, &ends) in edges.ends.iter().enumerate() {
            let (start, held) = &mut waiting[block_of[ends[0] as usize] as usize];
            held.ends.push(ends);
            held.weights.extend(edges.weights.get(at));
            if held.len() == most_waiting {
                sorted.write_at(*start, held)?;
                *start += most_waiting;
                held.clear();
            }
        }
        Ok(())
    })?;
    waiting.iter().try_for_each(|(start, held)| sorted.write_at(*start, held))?;
    Ok((blocks, sorted))
}

fn merge(
    blocks: &[EdgeBlock],
    file: &EdgeFile,
    room: usize,
    repeats: Repeats,
) -> Result<DiskLists> {
    let mut lists = DiskLists::new(repeats, room);
    for EdgeBlock { sources, span } in blocks {
        let mut merged = Csr::default();
        for piece in pieces(span.clone(), room) {
            let mut edges = Edges::default();
            file.read(piece, &mut edges)?;
            edges.change_ends(|[source, target]| [source - sources.start, target]);
            // Without its repeats a hub's list is no longer than the list of nodes.
            if repeats.are_kept() {
                lists.append(sources.start, merged)?;
            } else {
                merged.move_to(&mut edges);
            }
            merged = Csr::build(sources.len(), edges, repeats);
        }
        lists.append(sources.start, merged)?;
    }
    Ok(lists)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_on_disk_are_those_in_memory_in_any_room() {
        let random = &mut fastrand::Rng::with_seed(12);
        let mut node = || random.u32(..30) * random.u32(..3);
        let ends: Vec<_> = (0..90_000).map(|_| [node() / 50, node()]).chain([[59, 0]]).collect();
        let weights: Vec<_> = (0..ends.len()).map(|at| (at % 7) as f64).collect();
        for (repeats, weights) in [
            (Repeats::Drop, vec![]),
            (Repeats::Keep, weights.clone()),
            (Repeats::Heaviest, weights),
        ] {
            let edges = Edges { ends: ends.clone(), weights };
            let rows = |edges: Store| {
                let mut names = Names::default();
                (1..=64).for_each(|key| _ = names.push(key, &[]));
                let (_, lists) = Graph { names, edges }.into_lists(repeats, Edges::mirror).unwrap();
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
                file.write_at(0, &edges).unwrap();
                assert!(rows(Store::Disk(file, room)) == expected, "room for {room}");
            }
        }
    }
}
