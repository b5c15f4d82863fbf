//! `node⇥list`: the out-neighbours of every node, loops included.

use std::sync::Arc;

use anyhow::Result;

use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::scratch::pieces;
use crate::base::{Error, Resources};
use crate::graph::bucket_lists::Gathered;
use crate::graph::buckets::Buckets;
use crate::graph::names::places;
use crate::graph::subject::Origin;
use crate::graph::{EdgeList, Lists, Names, Node, Repeats, Side, Subject, View};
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
    /// How many lists ahead one is prefetched. The rows mostly take them in turn.
    const LOOK_AHEAD: Node = 8;
    let Listing { names, lists, order, list_of } = Listing::new(graph, side)?;
    let list_of = |node: Node| list_of.get(node as usize).copied().unwrap_or(node);
    let ids = |node: Node| 1 + lists.degree(list_of(node));
    results.in_parallel(
        &names,
        &order,
        ids,
        || lists.reader(),
        |node, reader, batch| {
            let row = list_of(node);
            lists.prefetch((row + LOOK_AHEAD).min(lists.nodes().end - 1));
            let members = reader.row(row, row + 1..lists.nodes().end)?.targets;
            pieces(0..members.len(), chunk.unwrap_or(usize::MAX))
                .try_for_each(|chunk| batch.row(&[Value::Node(node), Value::List(&members[chunk])]))
        },
    )
}

/// A graph's lists, numbered in id order.
struct Listing {
    names: Arc<Names>,
    lists: Arc<Lists>,
    /// The nodes in the order of their rows.
    order: Vec<Node>,
    /// Which list is each node's. Empty if that has the node's own number.
    list_of: Vec<Node>,
}

impl Listing {
    fn new(graph: Subject, side: Side) -> Result<Self> {
        match graph.origin {
            Origin::Prepared(selection) if selection.room.is_none() => {
                let (names, lists) = graph.view(View::new(side, Repeats::Drop).in_id_order())?;
                Ok(Self { order: names.in_key_order(), names, lists, list_of: Vec::new() })
            }
            Origin::Bucketed(names, buckets) if buckets.side() == side => {
                Self::of_buckets(names, buckets)
            }
            _ => Self::of_edges(graph.into_edge_list()?, side),
        }
    }

    fn of_buckets(mut names: Names, buckets: Buckets) -> Result<Self> {
        let nodes = names.len();
        let (numbers, buckets) =
            rayon::join(|| names.reorder(&names.in_id_order()), || Gathered::new(buckets, nodes));
        let (order, lists) = rayon::join(|| names.in_key_order(), || buckets.into_lists(&numbers));
        Ok(Self {
            names: names.into(),
            lists: Lists::Memory(lists?).into(),
            order,
            list_of: Vec::new(),
        })
    }

    /// The lists are in the order of the rows, so that on disk they are read one after another.
    fn of_edges(mut graph: EdgeList, side: Side) -> Result<Self> {
        let (in_id_order, order) = (graph.number_in_id_order(), graph.names.in_key_order());
        let list_of = places(&order);
        let rows: Vec<_> = in_id_order.iter().map(|&node| list_of[node as usize]).collect();
        let (names, lists) = graph.into_lists(Repeats::Drop, |edges| {
            edges.change_ends(|[source, target]| {
                let (key, member) =
                    if side == Side::In { (target, source) } else { (source, target) };
                [rows[key as usize], in_id_order[member as usize]]
            });
        })?;
        Ok(Self { names, lists: lists.into(), order, list_of })
    }
}
