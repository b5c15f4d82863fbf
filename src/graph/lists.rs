//! Adjacency lists, in memory or on disk.
//!
//! On disk the lists are stored in node order, and only their offsets stay in memory. A reader
//! fetches several nearby lists in one call and skips those that are not needed.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};

use super::starts::Starts;
use super::weight_file::WeightFile;
use super::{Csr, Node, Repeats, Row};
use crate::base::prefetch::prefetch_at;
use crate::base::scratch::pieces;
use crate::base::{Scratch, workers};

/// The most edges that a reader fetches at once, unless one list is longer.
const WINDOW: usize = 1 << 16;
/// Reading past this many unwanted edges is cheaper than another system call.
const WIDEST_GAP: usize = 1 << 10;

pub enum Lists {
    Memory(Csr),
    Disk(DiskLists),
}

/// Lists that follow each other in a file.
pub trait ListFile: Send + Sync {
    /// Replaces the targets and the weights with those in the span.
    fn read(
        &self,
        span: Range<usize>,
        targets: &mut Vec<Node>,
        weights: &mut Vec<f64>,
    ) -> Result<()>;
}

pub struct DiskLists {
    starts: Starts,
    targets: Scratch<Node>,
    weights: WeightFile,
    /// Where the lists are, if they are not in scratch files.
    elsewhere: Option<Box<dyn ListFile>>,
    /// With repeats a list can be of any length, so it is read in pieces.
    longest_piece: usize,
    pub(super) repeats: Repeats,
    /// How many edges memory has room for.
    pub(super) room: usize,
}

impl DiskLists {
    pub(super) fn new(repeats: Repeats, room: usize) -> Self {
        let longest_piece = if repeats.are_kept() { WINDOW } else { usize::MAX };
        let (targets, weights) = Default::default();
        let mut starts = Starts::default();
        starts.push(0);
        Self { starts, targets, weights, elsewhere: None, longest_piece, repeats, room }
    }

    /// Lists without repeats that are in a file already.
    pub(super) fn within(file: Box<dyn ListFile>, starts: Starts, room: usize) -> Self {
        Self { starts, elsewhere: Some(file), ..Self::new(Repeats::Drop, room) }
    }

    fn read(
        &self,
        span: Range<usize>,
        targets: &mut Vec<Node>,
        weights: &mut Vec<f64>,
    ) -> Result<()> {
        match &self.elsewhere {
            Some(file) => file.read(span, targets, weights),
            None => self.targets.read(span.clone(), targets).and(self.weights.read(span, weights)),
        }
    }

    /// Appends the lists of the nodes from `first` on. The first may continue the last list added.
    pub(super) fn append(&mut self, first: Node, lists: Csr) -> Result<()> {
        let (mut targets, mut weights) = (Vec::new(), Vec::new());
        for node in lists.nodes() {
            targets.extend_from_slice(lists.targets(node));
            weights.extend_from_slice(lists.weights(node));
            self.starts.truncate((first + node) as usize + 1);
            self.starts.push(self.targets.len() + targets.len());
            if targets.len() >= WINDOW || node + 1 == lists.nodes().end {
                self.targets.append(&targets)?;
                self.weights.append(&weights)?;
                targets.clear();
                weights.clear();
            }
        }
        Ok(())
    }

    /// Writes the changed targets to `file`, which may be the one that they are in.
    fn with_changed_targets(
        &self,
        file: Scratch<Node>,
        change: impl Fn(&mut [Node]) + Sync,
    ) -> Result<Self> {
        let (file, mut windows) = (Mutex::new(file), workers::hire(Window::default));
        let spans = pieces(0..self.starts.get(self.starts.len() - 1), WINDOW);
        workers::in_turns(&mut windows, spans, |Window { targets, weights, .. }, span| {
            self.read(span.clone(), targets, weights)?;
            ensure!(weights.is_empty() || self.elsewhere.is_none(), "stored weights would be lost");
            change(targets);
            workers::lock(&file)?.write_at(span.start, targets)
        })?;
        let targets = workers::lock(&file)?.clone();
        let (starts, weights) = (self.starts.clone(), self.weights.clone());
        Ok(Self { starts, targets, weights, elsewhere: None, ..*self })
    }

    #[inline]
    fn span(&self, node: Node) -> Range<usize> {
        self.starts.span(node)
    }
}

impl Lists {
    /// No lists yet. With `room`, those that are appended go to disk. They must have no repeats.
    pub fn growing(room: Option<usize>) -> Self {
        room.map_or(Self::Memory(Csr::default()), |room| {
            Self::Disk(DiskLists::new(Repeats::Drop, room))
        })
    }

    /// Adds the lists of the next nodes.
    pub fn append(&mut self, more: Csr) -> Result<()> {
        let first = self.nodes().end;
        match self {
            Self::Memory(lists) => lists.append(more),
            Self::Disk(lists) => lists.append(first, more)?,
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Memory(lists) => lists.len(),
            Self::Disk(lists) => lists.starts.len() - 1,
        }
    }

    pub fn nodes(&self) -> Range<Node> {
        0..self.len() as Node
    }

    /// The places of a node's list among the entries of all lists.
    #[inline(always)]
    pub fn span(&self, node: Node) -> Range<usize> {
        match self {
            Self::Memory(lists) => lists.span(node),
            Self::Disk(lists) => lists.span(node),
        }
    }

    #[inline]
    pub fn degree(&self, node: Node) -> usize {
        self.span(node).len()
    }

    /// How many entries all the lists have.
    pub fn edge_count(&self) -> usize {
        match self {
            Self::Memory(lists) => lists.edge_count(),
            Self::Disk(lists) => lists.starts.get(self.len()),
        }
    }

    /// Whether the lists of these nodes, of which there must be some, have only small gaps between
    /// them. Merging repeats leaves gaps in memory.
    pub fn are_packed(&self, nodes: Range<Node>) -> bool {
        let Self::Memory(lists) = self else { return true };
        let extent = lists.span(nodes.end - 1).end.checked_sub(lists.span(nodes.start).start);
        let entries: usize = nodes.map(|node| lists.span(node).len()).sum();
        extent.is_some_and(|extent| extent <= entries + entries / 2)
    }

    /// Prefetches the [`Self::span`] of a list that is in memory. The node need not exist.
    #[inline]
    pub fn prefetch_span(&self, node: Node) {
        if let Self::Memory(lists) = self {
            lists.prefetch_row(node);
        }
    }

    /// Prefetches a list that is in memory.
    #[inline]
    pub fn prefetch(&self, node: Node) {
        if let Self::Memory(lists) = self {
            lists.prefetch_edges(node);
        }
    }

    /// The memory that the lists take.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Memory(lists) => lists.bytes(),
            Self::Disk(lists) => lists.starts.len() * Starts::NODE_BYTES,
        }
    }

    pub fn is_on_disk(&self) -> bool {
        matches!(self, Self::Disk(_))
    }

    /// If the lists are on disk, how many edges memory has room for.
    pub fn room(&self) -> Option<usize> {
        if let Self::Disk(lists) = self { Some(lists.room) } else { None }
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { lists: self, window: Window::default() }
    }

    /// Puts `new[entry]` in place of each entry. Lists that others share are copied first.
    pub fn with_entries_replaced(lists: Arc<Self>, new: &[Node]) -> Result<Self> {
        const LOOK_AHEAD: usize = 64;
        let replace = |entries: &mut [Node]| {
            for at in 0..entries.len() {
                entries.get(at + LOOK_AHEAD).inspect(|&&later| prefetch_at(new, later as usize));
                entries[at] = new[entries[at] as usize];
            }
        };
        match Arc::try_unwrap(lists) {
            Ok(Self::Memory(mut own)) => own.change_targets(replace).map(|()| Self::Memory(own)),
            Ok(Self::Disk(own)) => {
                own.with_changed_targets(own.targets.clone(), replace).map(Self::Disk)
            }
            Err(shared) => match &*shared {
                Self::Memory(lists) => lists.with_changed_targets(replace).map(Self::Memory),
                Self::Disk(lists) => {
                    lists.with_changed_targets(Scratch::default(), replace).map(Self::Disk)
                }
            },
        }
    }

    /// How many lists hold each node.
    pub fn in_degrees(&self) -> Result<Vec<u32>> {
        const NODES_A_TURN: usize = 1 << 12;
        /// Each thread needs its own array of counts, so use only a few, and fewer on a sparse graph.
        const MOST_THREADS: usize = 4;
        let (firsts, end) = (self.nodes().step_by(NODES_A_TURN), self.nodes().end);
        let mut counters = workers::hire(|| (self.reader(), Vec::new()));
        counters.truncate((self.edge_count() / self.len().max(WINDOW)).clamp(1, MOST_THREADS));
        workers::in_turns(&mut counters, firsts, |(reader, degrees), first| {
            degrees.resize(self.len(), 0_u32);
            let degrees = &mut degrees[..];
            reader.each_row((first..end).take(NODES_A_TURN), |_, row| {
                let ahead = if row.ahead.is_empty() { row.targets } else { row.ahead };
                for (&target, &later) in row.targets.iter().zip(ahead) {
                    prefetch_at(degrees, later as usize);
                    degrees[target as usize] = degrees[target as usize].saturating_add(1);
                }
                Ok(())
            })
        })?;
        let counts = counters.into_iter().map(|(_, degrees)| degrees);
        let all = counts.filter(|degrees| !degrees.is_empty()).reduce(|mut all, more| {
            all.iter_mut().zip(more).for_each(|(all, more)| *all = all.saturating_add(more));
            all
        });
        Ok(all.unwrap_or_default())
    }

    /// Loads the lists one range of nodes at a time and visits each block. Nodes outside the range
    /// have empty lists in it.
    pub fn each_block(&self, mut visit: impl FnMut(Range<Node>, &Csr) -> Result<()>) -> Result<()> {
        let lists = match self {
            Self::Memory(lists) => return visit(lists.nodes(), lists),
            Self::Disk(lists) => lists,
        };
        // A list entry is half the size of an edge, so twice as many fit.
        let (mut first, room) = (0, 2 * lists.room);
        while first < self.len() {
            let most = lists.starts.get(first) + room;
            let beyond = (first + 1..self.len()).find(|&node| lists.starts.get(node + 1) > most);
            let nodes = first as Node..beyond.unwrap_or(self.len()) as Node;
            let mut block = Csr::default();
            block.grow_to(self.len());
            self.reader().each_row(nodes.clone(), |node, row| {
                block.extend_row(node, row.targets, row.weights);
                Ok(())
            })?;
            first = nodes.end as usize;
            visit(nodes, &block)?;
        }
        Ok(())
    }
}

/// Reads the lists for one thread.
pub struct Reader<'a> {
    lists: &'a Lists,
    window: Window,
}

impl<'a> Reader<'a> {
    pub fn lists(&self) -> &'a Lists {
        self.lists
    }

    /// A node's whole list. On disk, nearby lists of the `later` nodes are read in the same call.
    #[inline]
    pub fn row(&mut self, node: Node, later: impl Iterator<Item = Node>) -> Result<Row<'_>> {
        match self.lists {
            Lists::Memory(lists) => Ok(lists.widened_row(node, &mut self.window.weights)),
            Lists::Disk(lists) => self.window.fetch(lists, lists.span(node), later),
        }
    }

    /// The entries at these [places](Lists::span). On disk, later ones up to `end` are read too.
    pub fn entries(&mut self, span: Range<usize>, end: usize) -> Result<Row<'_>> {
        match self.lists {
            Lists::Memory(lists) => Ok(lists.entries(span)),
            Lists::Disk(lists) => {
                if !self.window.holds(&span) {
                    let wider = span.start..end.min(span.start + WINDOW);
                    self.window.fetch(lists, wider, std::iter::empty())?;
                }
                self.window.fetch(lists, span, std::iter::empty())
            }
        }
    }

    /// One entry of a node's list. Its weight is 1 if the edges have none.
    #[inline]
    pub fn edge(&mut self, node: Node, place: usize) -> Result<(Node, f64)> {
        let (row, at) = match self.lists {
            Lists::Memory(lists) => (lists.widened_row(node, &mut self.window.weights), place),
            Lists::Disk(lists) => {
                let start = lists.span(node).start + place;
                (self.window.fetch(lists, start..start + 1, std::iter::empty())?, 0)
            }
        };
        Ok((row.targets[at], row.weights.get(at).copied().unwrap_or(1.0)))
    }

    /// The first place in a node's list whose entry is not `is_before` what is sought.
    #[inline]
    pub fn search(&mut self, node: Node, is_before: impl Fn(Node, f64) -> bool) -> Result<usize> {
        let mut range = 0..self.lists.degree(node);
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            let (target, weight) = self.edge(node, middle)?;
            range =
                if is_before(target, weight) { middle + 1..range.end } else { range.start..middle };
        }
        Ok(range.start)
    }

    /// Some of a node's targets, starting at index `place`. Empty only at the end of the list.
    #[inline]
    pub fn targets_from(&mut self, node: Node, place: usize) -> Result<&[Node]> {
        /// Kept small because the caller may soon move to another node.
        const MOST_FETCHED: usize = 128;
        match self.lists {
            Lists::Memory(lists) => Ok(&lists.targets(node)[place..]),
            Lists::Disk(lists) => {
                let (start, end) = (lists.span(node).start + place, lists.span(node).end);
                let wanted = start..end.min(start + MOST_FETCHED);
                Ok(self.window.fetch(lists, wanted, std::iter::empty())?.targets)
            }
        }
    }

    /// Visits the nodes' lists, which is quickest in rising order. A list with repeats may come
    /// in several pieces.
    #[inline]
    pub fn each_row(
        &mut self,
        mut nodes: impl Iterator<Item = Node> + Clone,
        mut visit: impl FnMut(Node, Row) -> Result<()>,
    ) -> Result<()> {
        if let Lists::Memory(lists) = self.lists {
            return nodes.try_for_each(|node| {
                visit(node, lists.widened_row(node, &mut self.window.weights))
            });
        }
        while let Some(node) = nodes.next() {
            self.pieces_of(node, nodes.clone(), |piece| visit(node, piece))?;
        }
        Ok(())
    }

    /// Like [`Self::row`], for a list that may have repeats and so come in several pieces.
    #[inline]
    pub fn pieces_of(
        &mut self,
        node: Node,
        later: impl Iterator<Item = Node> + Clone,
        mut visit: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let Lists::Disk(lists) = self.lists else { return visit(self.row(node, later)?) };
        pieces(lists.span(node), lists.longest_piece)
            .try_for_each(|piece| visit(self.window.fetch(lists, piece, later.clone())?))
    }
}

/// The edges that were fetched last.
#[derive(Default)]
struct Window {
    span: Range<usize>,
    targets: Vec<Node>,
    weights: Vec<f64>,
}

impl Window {
    #[inline]
    fn holds(&self, span: &Range<usize>) -> bool {
        self.span.start <= span.start && span.end <= self.span.end
    }

    #[inline]
    fn fetch(
        &mut self,
        lists: &DiskLists,
        wanted: Range<usize>,
        later: impl Iterator<Item = Node>,
    ) -> Result<Row<'_>> {
        if wanted.is_empty() {
            return Ok(Row::default());
        }
        if !self.holds(&wanted) {
            self.span = wanted.clone();
            for next in later.map(|node| lists.span(node)) {
                let is_near = (self.span.end..self.span.end + WIDEST_GAP).contains(&next.start);
                if !is_near || next.end > self.span.start + WINDOW {
                    break;
                }
                self.span.end = next.end;
            }
            // A failed read must not leave a span that the targets do not fill.
            let span = std::mem::take(&mut self.span);
            lists.read(span.clone(), &mut self.targets, &mut self.weights)?;
            self.span = span;
        }
        let within = wanted.start - self.span.start..wanted.end - self.span.start;
        Ok(Row::within(&self.targets, &self.weights, within))
    }
}
