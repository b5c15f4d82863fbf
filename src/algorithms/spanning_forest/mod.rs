//! `a⇥b⇥weight`: a minimum spanning forest, by Borůvka's method (1926).
//!
//! In each round, every tree takes its best edge to another. Ties go to the first pair of ids, so
//! there is only one such forest. One task reads all edges once a round, and keeps no lists.

pub mod program;

use anyhow::Result;

use super::components::forest::Forest;
use super::{About, Algorithm, Theme, WEIGHTED_EDGES, checks};
use crate::base::number::{from_rising, rising, with_decimals};
use crate::base::prefetch::prefetch_at;
use crate::base::{Error, Resources, scope};
use crate::graph::names::places;
use crate::graph::weights::WeightSum;
use crate::graph::{Cost, Node, Subject, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Finds a minimum spanning forest, in the columns `a`, `b` and `weight`, or gives its weight.
    pub struct SpanningForest {
        /// Find the heaviest forest instead.
        pub(crate) maximum: bool,
        /// Give only the forest's weight.
        pub(crate) total: bool,
        /// Round that to N decimals.
        digits: Option<u32> => "N",
    }
}

impl SpanningForest {
    pub(crate) const COST: Cost = Cost {
        edge: size_of::<([Node; 2], f64)>(),
        node: size_of::<[Edge; 2]>() + size_of::<[Node; 3]>(),
        name_copies: 1,
        ..Cost::LISTS
    };

    pub(crate) fn measure(&self, sum: WeightSum) -> Result<(&'static str, Value<'static>), Error> {
        let total = sum.finite(|| "of the forest".to_owned())?;
        Ok(("weight", Value::Real(with_decimals(total, self.digits))))
    }
}

/// A key of the weight, and the ends in id order. The lowest is the best.
type Edge = (u64, [Node; 2]);
const NO_EDGE: Edge = (u64::MAX, [Node::MAX; 2]);

impl Algorithm for SpanningForest {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Find a minimum spanning forest, direction ignored",
        input: WEIGHTED_EDGES,
        output: "a<TAB>b<TAB>weight, with a before b in id order; weight<TAB>X with --total",
        example: "roads.tsv --total",
    };

    fn check(&self) -> Result<(), Error> {
        checks::require(self.digits.is_none() || self.total, "`digits` needs `total`")
    }

    fn wants(&self) -> Wants {
        Wants { weights: Weights::Signed, ..Wants::UNDIRECTED }
    }

    fn schema(&self, _: bool) -> Schema {
        match self.total {
            true => Schema::measures(),
            false => Schema::new([Column::id("a"), Column::id("b"), Column::real("weight")]),
        }
    }

    fn cost(&self) -> Cost {
        Self::COST
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let graph = graph.in_id_order()?;
        let flip = if self.maximum { u64::MAX } else { 0 };
        let (mut chosen, names) = (grow(&graph, flip)?, graph.names()?);
        drop(graph);
        let weight = |key: u64| from_rising(key ^ flip);
        if self.total {
            let (name, value) =
                self.measure(chosen.iter().map(|&(key, _)| weight(key)).collect())?;
            return results.measure(name, value);
        }
        let ranks = places(&names.in_byte_order());
        chosen.sort_by_cached_key(|(_, ends)| ends.map(|end| ranks[end as usize]));
        results.in_turn(&names, |add| {
            chosen.iter().try_for_each(|&(key, [a, b])| {
                add(&[Value::Node(a), Value::Node(b), Value::Real(weight(key))])
            })
        })
    }
}

/// The edges of the forest. `flip` turns the order of the weights round.
fn grow(graph: &Subject, flip: u64) -> Result<Vec<Edge>> {
    const LOOK_AHEAD: usize = 32;
    let (nodes, mut forest, mut chosen) = (graph.nodes(), Forest::default(), Vec::new());
    let (mut trees, mut best): (Vec<Node>, _) =
        ((0..nodes as Node).collect(), vec![NO_EDGE; nodes]);
    loop {
        graph.scan(|edges| {
            for (at, (&[a, b], &weight)) in edges.ends.iter().zip(&edges.weights).enumerate() {
                edges
                    .ends
                    .get(at + LOOK_AHEAD)
                    .into_iter()
                    .flatten()
                    .for_each(|&end| prefetch_at(&trees, end as usize));
                let (both, edge) = (
                    [a, b].map(|end| trees[end as usize]),
                    (rising(weight) ^ flip, [a.min(b), a.max(b)]),
                );
                for tree in both.into_iter().filter(|_| both[0] != both[1]) {
                    if edge < best[tree as usize] {
                        best[tree as usize] = edge;
                    }
                }
            }
            scope::go_on()
        })?;
        let before = chosen.len();
        forest.join(nodes, &[]);
        for edge @ (_, ends) in best.iter_mut().map(|edge| std::mem::replace(edge, NO_EDGE)) {
            // Two trees may have chosen the same edge.
            if edge != NO_EDGE && forest.root(ends[0]) != forest.root(ends[1]) {
                forest.join(nodes, &[ends]);
                chosen.push(edge);
            }
        }
        if chosen.len() == before {
            return Ok(chosen);
        }
        (0..).zip(&mut trees).for_each(|(node, tree)| *tree = forest.root(node));
    }
}
