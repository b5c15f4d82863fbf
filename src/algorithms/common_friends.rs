//! `a⇥b⇥list`: for each friendship, the friends of both.
//!
//! A common friend makes a triangle, so this runs [`triangles`](super::triangles) and reports each
//! triangle to its three edges.

use std::iter;

use anyhow::Result;

use super::triangles::want::Want;
use super::triangles::whole;
use super::{About, Algorithm, EDGES, Theme, checks, hops};
use crate::base::{Resources, Sorter};
use crate::graph::names::places;
use crate::graph::subject::Origin;
use crate::graph::{Cost, Node, Repeats, Side, Subject, View, Wants};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Lists the common friends of each two friends, in the columns `a`, `b` and `list`.
    pub struct CommonFriends {
        /// Give only the rows of this node's friendships; may be repeated.
        pub(crate) r#for: Vec<String> => "ID",
    }
}

impl CommonFriends {
    pub(crate) fn want(&self) -> Want {
        Want::CommonFriends
    }
}

impl Algorithm for CommonFriends {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "List the common friends of each two friends",
        input: EDGES,
        output: "a<TAB>b<TAB>list, with a before b in id order",
        example: "friends.txt --format adjacency",
    };
    const IDS: Option<&str> = Some("for");

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("for", &self.r#for)
    }

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::id("a"), Column::id("b"), Column::list("list")])
    }

    fn cost(&self) -> Cost {
        self.want().cost()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        if self.r#for.is_empty() {
            return whole::solve(self.want(), graph, resources, results);
        }
        let graph = Subject {
            origin: Origin::Read(hops::around(graph, &self.r#for, Side::Either)?),
            is_undirected: false,
        };
        let (names, lists) = graph.view(View::new(Side::Either, Repeats::Drop).in_id_order())?;
        let (order, mut readers) = (names.in_byte_order(), [lists.reader(), lists.reader()]);
        let (ranks, mut pairs) = (places(&order), Sorter::new(resources.budget / 4).distinct());
        readers[0].each_row(names.find_all(&self.r#for).into_iter(), |node, row| {
            let ranked = |&friend: &Node| {
                [node.min(friend), node.max(friend)].map(|end| ranks[end as usize].to_be_bytes())
            };
            row.targets.iter().try_for_each(|friend| pairs.push(ranked(friend).as_flattened()))
        })?;
        let mut common = Vec::new();
        results.in_turn(&names, |add| {
            pairs.drain(|pair| {
                let [a, b] =
                    [0, 1].map(|end| order[Node::from_be_bytes(pair.as_chunks().0[end]) as usize]);
                let [few, many] = if lists.degree(a) < lists.degree(b) { [a, b] } else { [b, a] };
                let [first, second] = &mut readers;
                let many = second.row(many, iter::empty())?.targets;
                let few = first.row(few, iter::empty())?.targets.iter().copied();
                common.splice(.., few.filter(|friend| many.binary_search(friend).is_ok()));
                add(&[Value::Node(a), Value::Node(b), Value::List(&common)])
            })
        })
    }
}
