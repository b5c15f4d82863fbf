//! A prepared graph as one question sees it, and the views that are kept between questions.

use std::sync::{Arc, MutexGuard, PoisonError};

use anyhow::Result;

use super::either;
use super::stored::{Prepared, ViewKey};
use crate::graph::store::{EdgeBuffer, Store};
use crate::graph::{Edges, Lists, Node, Repeats, Side, View};

#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub graph: &'a Prepared,
    /// Whether each edge also runs the other way.
    pub is_mirrored: bool,
    pub is_reversed: bool,
    pub with_weights: bool,
    pub min_weight: Option<f64>,
    /// If the edges must stay on disk, how many of them may be in memory at a time.
    pub room: Option<usize>,
}

impl Selection<'_> {
    pub fn most_edges(&self) -> usize {
        self.graph.lines() << usize::from(self.is_mirrored)
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&Edges)) -> Result<()> {
        self.try_each_chunk(|edges| {
            visit(edges);
            Ok(())
        })
    }

    pub fn try_each_chunk(&self, mut visit: impl FnMut(&Edges) -> Result<()>) -> Result<()> {
        self.graph.each_chunk(self.with_weights || self.min_weight.is_some(), |edges| {
            if self.is_reversed {
                edges.reverse();
            }
            edges.select(self.min_weight, self.with_weights, self.is_mirrored);
            visit(edges)
        })
    }

    /// A copy of the edges.
    pub fn store(&self) -> Result<Store> {
        let mut all = EdgeBuffer::default();
        self.room.map_or(Ok(()), |_| all.spill())?;
        self.try_each_chunk(|edges| {
            all.add(&edges.ends, &edges.weights);
            all.check()
        })?;
        all.close(self.room.unwrap_or(0))
    }

    /// Whether [`Self::neighbours`] can be used, since no edge has to be left out.
    pub fn has_whole_lists(&self) -> bool {
        self.min_weight.is_none()
    }

    /// The same edges, left in the file, if its lists are just those. That is quickest for lists
    /// that are read only once.
    pub fn in_place(&self) -> Option<Self> {
        (self.has_whole_lists() && !self.is_mirrored).then_some(Self { room: Some(0), ..*self })
    }

    /// The file's name for one side of the edges.
    fn stored(&self, side: Side) -> Side {
        if self.is_reversed { side.opposite() } else { side }
    }

    /// Each node's distinct targets or sources, counted without reading them, if the file has just those.
    pub fn degrees(&self, side: Side) -> Option<Result<Vec<u32>>> {
        (self.has_whole_lists() && !self.is_mirrored).then(|| self.graph.degrees(self.stored(side)))
    }

    /// Replaces `list` with one node's distinct targets or sources, in id order.
    pub fn neighbours(&self, side: Side, node: Node, list: &mut Vec<Node>) -> Result<()> {
        if !self.is_mirrored && side != Side::Either {
            return self.graph.list(self.stored(side), node, list);
        }
        let mut sources = Vec::new();
        self.graph.list(Side::Out, node, list)?;
        self.graph.list(Side::In, node, &mut sources)?;
        list.append(&mut sources);
        list.sort();
        list.dedup();
        Ok(())
    }

    /// The nodes of every view are numbered in id order.
    pub fn view(&self, view: View) -> Result<Arc<Lists>> {
        // Sorted lists without repeats serve all who ask for less.
        let repeats = match view.repeats {
            Repeats::Keep if self.with_weights => Repeats::Lightest,
            Repeats::Keep | Repeats::DropUnsorted => Repeats::Drop,
            repeats => repeats,
        };
        let view = View::new(view.side, repeats);
        let key = (
            view,
            [self.is_mirrored && view.side != Side::Either, self.is_reversed, self.with_weights],
            self.min_weight,
        );
        let mut views = self.graph.views();
        let is_usable = |(known, lists): &(ViewKey, Arc<Lists>)| {
            *known == key && lists.is_on_disk() == self.room.is_some()
        };
        let kept = views.iter().position(is_usable).map(|at| views.remove(at).1);
        drop(views);
        let lists = kept.map_or_else(|| self.build(view).map(Arc::new), Ok)?;
        self.graph.views().push((key, lists.clone()));
        Ok(lists)
    }

    fn build(&self, view: View) -> Result<Lists> {
        let is_plain = self.has_whole_lists() && !self.with_weights && self.room.is_none();
        if is_plain && (view.side, view.repeats) == (Side::Either, Repeats::Drop) {
            return either::lists(self.graph).map(Lists::Memory);
        }
        let is_stored = match self.stored(view.side) {
            _ if self.is_mirrored || !self.has_whole_lists() => false,
            Side::Out => !self.with_weights || view.repeats == Repeats::Lightest,
            Side::In => !self.with_weights,
            Side::Either => false,
        };
        if is_stored {
            return self.graph.lists(self.stored(view.side), self.with_weights, self.room);
        }
        self.store()?
            .into_lists(self.graph.nodes(), view.repeats, &|edges| view.side.arrange(edges))
    }
}

impl Prepared {
    fn views(&self) -> MutexGuard<'_, Vec<(ViewKey, Arc<Lists>)>> {
        self.views.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Leaves the lists to the run that holds them, which can then change them without a copy.
    pub fn give_up_views(&self) {
        if !self.is_asked_again {
            self.views().clear();
        }
    }

    /// Forgets the views that were used longest ago, until the others take at most so many bytes.
    pub fn keep_views_within(&self, bytes: usize) {
        let mut views = self.views();
        while views.iter().map(|(_, lists)| lists.bytes()).sum::<usize>() > bytes {
            views.remove(0);
        }
    }
}
