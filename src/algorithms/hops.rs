//! Two hops from each node, for `two-hop` and `recommend`, counted in an array indexed by node.
//! Loops are ignored.

use std::iter;
use std::sync::Arc;

use anyhow::Result;

use crate::graph::prepared::Selection;
use crate::graph::store::EdgeBuffer;
use crate::graph::{Cost, EdgeList, Lists, Names, Node, Reader, Repeats, Side, Subject};
use crate::table::slots;

/// Each slice of rows being made needs a [`Hops`], and room to sort its results.
pub fn cost() -> Cost {
    Cost::LISTS.and_for_each_node(slots() * 2 * size_of::<(Node, u32)>())
}

/// A graph with at least the edges on this side of these nodes and of their neighbours, or with
/// all edges if there are no ids. Of a prepared graph, only those are read.
pub fn around(graph: Subject, ids: &[String], side: Side) -> Result<EdgeList> {
    let is_few = |selection: &&Selection| !ids.is_empty() && selection.has_whole_lists();
    let Some(selection) = graph.prepared().filter(is_few) else { return graph.into_edge_list() };
    let (names, mut list) = (selection.graph.names()?, Vec::new());
    let mut nodes = names.find_all(ids);
    for at in 0..nodes.len() {
        selection.neighbours(side, nodes[at], &mut list)?;
        nodes.append(&mut list);
        // Reading the whole file is quicker than reading most of it list by list.
        if nodes.len() > names.len() / 16 + 1024 {
            return graph.into_edge_list();
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    let mut edges = EdgeBuffer::default();
    selection.room.map_or(Ok(()), |_| edges.spill())?;
    for node in nodes {
        selection.neighbours(side, node, &mut list)?;
        edges.add(&list.iter().map(|&other| [node, other]).collect::<Vec<_>>(), &[]);
    }
    Ok(EdgeList { names: Names::clone(&names), edges: edges.close(selection.room.unwrap_or(0))? })
}

/// Builds the lists of a graph whose names were reordered. `places` has each node's new number.
pub fn lists_of(graph: EdgeList, places: &[Node]) -> Result<(Arc<Names>, Lists)> {
    graph.into_lists(Repeats::Drop, |edges| {
        edges.drop_loops();
        edges.renumber(places);
    })
}

/// Counts the two-hop paths from one node at a time.
pub struct Hops<'a> {
    lists: &'a Lists,
    pub first: Reader<'a>,
    pub second: Reader<'a>,
    counts: Vec<u32>,
    reached: Vec<Node>,
}

impl<'a> Hops<'a> {
    pub fn new(lists: &'a Lists) -> Self {
        let (counts, reached) = (vec![0; lists.len()], vec![0; lists.len() + 1]);
        Self { lists, first: lists.reader(), second: lists.reader(), counts, reached }
    }

    /// Each other node two hops away, with its number of go-betweens, in no order. Further nodes
    /// may come with a count of 0.
    pub fn count(
        &mut self,
        node: Node,
        exclude_direct: bool,
    ) -> Result<impl Iterator<Item = (Node, u32)>> {
        let Self { lists, first, second, counts, reached } = self;
        let (betweens, mut found) = (first.row(node, iter::empty())?.targets, 0);
        // With more paths than nodes, it is quicker to look at every count afterwards.
        let is_dense = betweens.iter().map(|&b| lists.degree(b)).sum::<usize>() > counts.len();
        second.each_row(betweens.iter().copied(), |_, row| {
            if is_dense {
                row.targets.iter().for_each(|&end| counts[end as usize] += 1);
                return Ok(());
            }
            for &end in row.targets {
                let count = &mut counts[end as usize];
                reached[found] = end;
                found += usize::from(*count == 0);
                *count += 1;
            }
            Ok(())
        })?;
        if is_dense {
            reached.iter_mut().zip(lists.nodes()).for_each(|(place, end)| *place = end);
            found = counts.len();
        }
        let excluded = if exclude_direct { betweens } else { &[] };
        for &end in excluded.iter().chain([&node]) {
            counts[end as usize] = 0;
        }
        Ok(reached[..found].iter().map(|&end| (end, std::mem::take(&mut counts[end as usize]))))
    }
}
