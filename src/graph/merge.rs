//! Builds adjacency lists from edges on disk, by a distribution sort.
//!
//! The first pass counts the edges of small groups of sources, and cuts the sources into ranges
//! whose edges fit in memory. The second moves each edge to the block of its range. Each block is
//! then turned into lists in memory, or split again if it is still too large.

use std::ops::Range;
use std::sync::Mutex;

use anyhow::{Result, anyhow};

use super::edge_file::{CHUNK, EdgeFile};
use super::lists::DiskLists;
use super::weight_file;
use super::{Csr, Edges, Node};
use crate::base::scratch::pieces;
use crate::base::workers;

/// Small enough that the groups' counts stay in the cache.
const MOST_GROUPS: usize = 1 << 12;
/// The fewest edges that are worth a write call.
const SHORTEST_WRITE: usize = 1 << 11;

/// Edges that have been moved are discarded so many at a time, since each call is slow.
const DISCARDED_AT_ONCE: usize = 1 << 23;

/// A function that renumbers, reverses, adds or drops edges.
pub type Arrange<'a> = &'a (dyn Fn(&mut Edges) + Sync);

/// A range of sources, and the position of its edges in a file.
#[derive(Clone)]
pub struct EdgeBlock {
    pub sources: Range<Node>,
    pub span: Range<usize>,
}

/// Appends the block's lists to `lists`. This uses up the block's edges, and a file passed by value
/// is deleted before the lists are written. Both save disk space.
pub fn split(
    file: impl std::borrow::Borrow<EdgeFile>,
    all: &EdgeBlock,
    arrange: Arrange,
    lists: &mut DiskLists,
) -> Result<()> {
    let width = all.sources.len().div_ceil(MOST_GROUPS).next_power_of_two();
    let groups = Groups { file: file.borrow(), all, arrange, shift: width.trailing_zeros() };
    let (blocks, block_of, are_small) = groups.cut(lists.room)?;
    let sorted = groups.distribute(&blocks, &block_of, are_small, lists.room)?;
    drop(file);
    blocks.iter().try_for_each(|block| {
        if block.span.len() > lists.room && block.sources.len() > 1 {
            split(&sorted, block, &|_| (), lists)
        } else {
            merge(&sorted, block, lists)
        }
    })
}

/// The sources of a block, in groups of 2 to the power of `shift`.
struct Groups<'a> {
    file: &'a EdgeFile,
    all: &'a EdgeBlock,
    arrange: Arrange<'a>,
    shift: u32,
}

impl Groups<'_> {
    #[inline]
    fn of(&self, [source, _]: [Node; 2]) -> usize {
        ((source - self.all.sources.start) >> self.shift) as usize % MOST_GROUPS
    }

    fn read(&self, piece: Range<usize>, edges: &mut Edges) -> Result<()> {
        self.file.read(piece, edges).map(|()| (self.arrange)(edges))
    }

    /// Cuts the sources into blocks that fit in memory. Also returns each group's block number, and
    /// whether every weight fits a byte.
    fn cut(&self, room: usize) -> Result<(Vec<EdgeBlock>, Vec<u16>, bool)> {
        let mut counters = workers::hire(|| (Edges::default(), vec![0; MOST_GROUPS], true));
        workers::in_turns(
            &mut counters,
            pieces(self.all.span.clone(), CHUNK),
            |(edges, counts, are_small), piece| {
                self.read(piece, edges)?;
                edges.ends.iter().for_each(|&ends| counts[self.of(ends)] += 1);
                *are_small = *are_small && weight_file::are_small(&edges.weights);
                Ok(())
            },
        )?;
        let (mut blocks, mut block_of) = (Vec::<EdgeBlock>::new(), Vec::new());
        for (group, first) in self.all.sources.clone().step_by(1 << self.shift).enumerate() {
            let count: usize = counters.iter().map(|(_, counts, _)| counts[group]).sum();
            let (end, start) = (
                self.all.sources.end.min(first + (1 << self.shift)),
                blocks.last().map_or(0, |last| last.span.end),
            );
            match blocks.last_mut().filter(|last| last.span.len() + count <= room) {
                Some(last) => (last.sources.end, last.span.end) = (end, start + count),
                None => blocks.push(EdgeBlock { sources: first..end, span: start..start + count }),
            }
            block_of.push(blocks.len() as u16 - 1);
        }
        Ok((blocks, block_of, counters.iter().all(|&(.., are_small)| are_small)))
    }

    fn distribute(
        &self,
        blocks: &[EdgeBlock],
        block_of: &[u16],
        are_small: bool,
        room: usize,
    ) -> Result<EdgeFile> {
        let starts: Vec<usize> = blocks.iter().map(|block| block.span.start).collect();
        let sorted = Mutex::new((EdgeFile::default(), starts));
        let size =
            (SHORTEST_WRITE * blocks.len()).min(room / 4 / rayon::current_num_threads()).max(CHUNK);
        let mut sorters = workers::hire(<(Edges, Edges)>::default);
        for stretch in pieces(self.all.span.clone(), DISCARDED_AT_ONCE.max(size * sorters.len())) {
            let turns = pieces(stretch.clone(), size);
            workers::in_turns(&mut sorters, turns, |(edges, by_block), piece| {
                self.read(piece, edges)?;
                let block = |ends: [Node; 2]| usize::from(block_of[self.of(ends)]);
                let bounds = edges.sort_into(by_block, blocks.len(), block);
                let (file, next) = &mut *workers::lock(&sorted)?;
                for (start, run) in next.iter_mut().zip(bounds.windows(2)) {
                    file.ends.write_at(*start, &by_block.ends[run[0]..run[1]])?;
                    file.weights.write_at(
                        *start,
                        by_block.weights.get(run[0]..run[1]).unwrap_or_default(),
                        are_small,
                    )?;
                    *start += run[1] - run[0];
                }
                Ok(())
            })?;
            self.file.discard(stretch);
        }
        Ok(sorted.into_inner().map_err(|_| anyhow!("another thread failed"))?.0)
    }
}

/// Turns a block into lists. Only a block with a single hub can need more than one piece.
fn merge(
    file: &EdgeFile,
    EdgeBlock { sources, span }: &EdgeBlock,
    lists: &mut DiskLists,
) -> Result<()> {
    let mut merged = Csr::default();
    for piece in pieces(span.clone(), lists.room) {
        let mut edges = Edges::default();
        file.read(piece.clone(), &mut edges)?;
        file.discard(piece);
        edges.change_ends(|[source, target]| [source - sources.start, target]);
        // Repeats are merged across pieces. That fits in memory, since it leaves one entry per
        // node.
        if lists.repeats.are_kept() {
            lists.append(sources.start, merged)?;
        } else {
            merged.copy_to(&mut edges);
            drop(merged);
        }
        merged = Csr::build(sources.len(), edges, lists.repeats)?;
    }
    lists.append(sources.start, merged)
}
