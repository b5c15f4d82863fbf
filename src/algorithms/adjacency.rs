//! `node⇥list`: the out-neighbours of every node, loops included.

use anyhow::Result;

use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::scratch::pieces;
use crate::base::{Error, Resources};
use crate::graph::names::places;
use crate::graph::{Node, Repeats, Side, Subject, View};
use crate::table::{Column, Form, Results, Schema, Value};

parameters! {
    /// Lists each node's targets, in the columns `node` and `list`.
    pub struct Adjacency {
        /// Cut each list into rows of at most N ids.
        pub(crate) chunk: Option<usize> => "N",
    }
}

impl Algorithm for Adjacency {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "List the out-neighbours of every node",
        input: EDGES,
        output: "node<TAB>list",
        example: "edges.tsv --undirected",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("chunk", self.chunk)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::list("list")]).with_form(Form::KeyedLists)
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        list(graph, Side::Out, self.chunk, results)
    }
}

/// A row for each node, with its targets or its sources in id order.
pub fn list(graph: Subject, side: Side, chunk: Option<usize>, results: &mut Results) -> Result<()> {
    let (names, lists, order, row_of) =
        if graph.prepared().is_some_and(|selection| selection.room.is_none()) {
            let (names, lists) = graph.view(View::new(side, Repeats::Drop).in_id_order())?;
            let (order, row_of) = (names.in_key_order(), names.nodes().collect());
            (names, lists, order, row_of)
        } else {
            // The lists are numbered in the order of the rows, so that they are read one after another.
            let mut graph = graph.into_edge_list()?;
            let (in_id_order, order) = (graph.number_in_id_order(), graph.names.in_key_order());
            let row_of = places(&order);
            let rows: Vec<_> = in_id_order.iter().map(|&node| row_of[node as usize]).collect();
            let (names, lists) = graph.into_lists(Repeats::Drop, |edges| {
                edges.change_ends(|[source, target]| {
                    let (key, member) =
                        if side == Side::In { (target, source) } else { (source, target) };
                    [rows[key as usize], in_id_order[member as usize]]
                });
            })?;
            (names, lists.into(), order, row_of)
        };
    let ids = |node: Node| 1 + lists.degree(row_of[node as usize]);
    results.in_parallel(
        &names,
        &order,
        ids,
        || lists.reader(),
        |node, reader, batch| {
            let row = row_of[node as usize];
            let members = reader.row(row, row + 1..lists.nodes().end)?.targets;
            pieces(0..members.len(), chunk.unwrap_or(usize::MAX))
                .try_for_each(|chunk| batch.row(&[Value::Node(node), Value::List(&members[chunk])]))
        },
    )
}
