//! The graph that an algorithm is asked about, whether it was just read or was prepared.

use std::sync::Arc;

use anyhow::Result;

use super::Node;
use super::block::Block;
use super::buckets::Buckets;
use super::csr::Csr;
use super::edge_file::EdgeFile;
use super::edges::Edges;
use super::lists::Lists;
use super::names::Names;
use super::prepared::Selection;
use super::repeats::Repeats;
use super::store::{EdgeList, Store};
use super::view::{Side, View};

/// An algorithm takes what it needs of it once, so that a graph that was just read is not kept
/// beside its lists. A clone costs a copy of the edges, if they were just read into memory.
#[derive(Clone)]
pub struct Subject<'a> {
    /// Whether the user has said that each edge runs both ways.
    pub is_undirected: bool,
    pub origin: Origin<'a>,
}

#[derive(Clone)]
pub enum Origin<'a> {
    Read(EdgeList),
    /// Just read, with weights that take a byte each.
    Small(Names, Edges<u8>),
    /// Just read, for lists without weights.
    Bucketed(Names, Buckets),
    Prepared(Selection<'a>),
}

impl Origin<'_> {
    pub fn of(mut block: Block, budget: usize) -> Result<Self> {
        if let Some(buckets) = block.edges.take_buckets() {
            return Ok(Self::Bucketed(block.names.into_names(), buckets));
        }
        match block.edges.take_small() {
            Some(edges) => Ok(Self::Small(block.names.into_names(), edges)),
            None => block.into_edge_list(budget).map(Self::Read),
        }
    }
}

impl<'a> Subject<'a> {
    pub fn nodes(&self) -> usize {
        match &self.origin {
            Origin::Read(EdgeList { names, .. })
            | Origin::Small(names, _)
            | Origin::Bucketed(names, _) => names.len(),
            Origin::Prepared(selection) => selection.graph.nodes(),
        }
    }

    /// About how many edges there are, with repeats.
    pub fn edges(&self) -> usize {
        match &self.origin {
            Origin::Read(graph) => graph.edges.len(),
            Origin::Small(_, edges) => edges.len(),
            Origin::Bucketed(_, buckets) => buckets.len(),
            Origin::Prepared(selection) => selection.most_edges(),
        }
    }

    pub fn prepared(&self) -> Option<&Selection<'a>> {
        if let Origin::Prepared(selection) = &self.origin { Some(selection) } else { None }
    }

    /// The same graph numbered in id order, so that all views of its clones number the nodes alike.
    pub fn in_id_order(self) -> Result<Self> {
        if self.prepared().is_some() {
            return Ok(self);
        }
        let (is_undirected, mut graph) = (self.is_undirected, self.into_edge_list()?);
        let places = graph.number_in_id_order();
        graph.edges = graph.edges.arranged(|edges| edges.renumber(&places))?;
        Ok(Self { is_undirected, origin: Origin::Read(graph) })
    }

    /// A clone without the weights.
    pub fn unweighted(&self) -> Self {
        let in_memory = |names: &Names, ends: &[[Node; 2]]| {
            let edges = Store::Memory(Edges { ends: ends.to_vec(), weights: Vec::new() });
            Origin::Read(EdgeList { names: names.clone(), edges })
        };
        let origin = match &self.origin {
            Origin::Small(names, edges) => in_memory(names, &edges.ends),
            Origin::Bucketed(..) => self.origin.clone(),
            Origin::Read(EdgeList { names, edges: Store::Memory(edges) }) => {
                in_memory(names, &edges.ends)
            }
            Origin::Read(EdgeList { names, edges: Store::Disk(file, room) }) => {
                let file = EdgeFile { weights: Default::default(), ..file.clone() };
                Origin::Read(EdgeList { names: names.clone(), edges: Store::Disk(file, *room) })
            }
            Origin::Prepared(selection) => {
                Origin::Prepared(Selection { with_weights: false, ..*selection })
            }
        };
        Self { origin, ..*self }
    }

    /// The same graph, for an algorithm that reads only a few lists. They stay in a prepared file.
    pub fn in_place(self) -> Self {
        match self.prepared().and_then(Selection::in_place) {
            Some(in_place) => Self { origin: Origin::Prepared(in_place), ..self },
            None => self,
        }
    }

    pub fn names(&self) -> Result<Arc<Names>> {
        match &self.origin {
            Origin::Read(EdgeList { names, .. })
            | Origin::Small(names, _)
            | Origin::Bucketed(names, _) => Ok(Arc::new(names.clone())),
            Origin::Prepared(selection) => selection.graph.names(),
        }
    }

    /// Like [`Self::each_chunk`], but leaves the graph, and stops at the first failure.
    pub fn scan(&self, mut visit: impl FnMut(&Edges) -> Result<()>) -> Result<()> {
        match &self.origin {
            Origin::Read(graph) => graph.edges.try_each_chunk(visit),
            Origin::Small(_, Edges { ends, weights }) => visit(&Edges {
                ends: ends.clone(),
                weights: weights.iter().copied().map(f64::from).collect(),
            }),
            Origin::Bucketed(_, buckets) => visit(&buckets.to_edges()),
            Origin::Prepared(selection) => selection.try_each_chunk(visit),
        }
    }

    pub fn view(self, view: View) -> Result<(Arc<Names>, Arc<Lists>)> {
        let mut graph = match self.origin {
            Origin::Small(mut names, mut edges)
                if (view.side, view.repeats) == (Side::Out, Repeats::Keep) =>
            {
                if view.in_id_order {
                    edges.renumber(&names.reorder(&names.in_id_order()));
                }
                let lists = Lists::Memory(Csr::with_small_weights(names.len(), edges)?);
                return Ok((Arc::new(names), Arc::new(lists)));
            }
            Origin::Read(_) | Origin::Small(..) | Origin::Bucketed(..) => self.into_edge_list()?,
            Origin::Prepared(selection) => {
                let (names, lists) =
                    rayon::join(|| selection.graph.names(), || selection.view(view));
                return Ok((names?, lists?));
            }
        };
        let places = view.in_id_order.then(|| graph.number_in_id_order());
        let (names, lists) = graph.into_lists(view.repeats, |edges| {
            places.iter().for_each(|places| edges.renumber(places));
            view.side.arrange(edges);
        })?;
        Ok((names, Arc::new(lists)))
    }

    /// A view without weights, and its reverse.
    pub fn view_both_ways(self, view: View) -> Result<(Arc<Names>, [Arc<Lists>; 2])> {
        let opposite = View { side: view.side.opposite(), repeats: Repeats::DropUnsorted, ..view };
        let reversed = self.prepared().map(|selection| selection.view(opposite)).transpose()?;
        let (names, lists) = self.view(view)?;
        let reversed = reversed.map_or_else(|| lists.reversed().map(Arc::new), Ok)?;
        Ok((names, [lists, reversed]))
    }

    /// Visits every edge, in chunks, for an algorithm that needs no lists.
    pub fn each_chunk(self, visit: impl FnMut(&Edges)) -> Result<Arc<Names>> {
        if let Some(selection) = self.prepared() {
            return selection.each_chunk(visit).and_then(|()| selection.graph.names());
        }
        let graph = self.into_edge_list()?;
        graph.each_chunk(visit).map(|()| Arc::new(graph.names))
    }

    /// A copy of its own, for an algorithm that lays the edges out in some other way.
    pub fn into_edge_list(self) -> Result<EdgeList> {
        match self.origin {
            Origin::Read(graph) => Ok(graph),
            Origin::Small(names, Edges { ends, weights }) => {
                let weights = weights.into_iter().map(f64::from).collect();
                Ok(EdgeList { names, edges: Store::Memory(Edges { ends, weights }) })
            }
            Origin::Bucketed(names, buckets) => {
                Ok(EdgeList { names, edges: Store::Memory(buckets.to_edges()) })
            }
            Origin::Prepared(selection) => Ok(EdgeList {
                names: Names::clone(&*selection.graph.names()?),
                edges: selection.store()?,
            }),
        }
    }
}
