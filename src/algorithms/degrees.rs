//! `node⇥out⇥in`, `node⇥degree` without direction, or how many nodes have each degree.
//!
//! Repeated edges are one edge, unless weights are summed. Then they add up, and no edge is kept.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::error::shown;
use crate::base::number::with_decimals;
use crate::base::{Error, Resources};
use crate::graph::order::SORTING_BYTES;
use crate::graph::weights::WeightSum;
use crate::graph::{Cost, Names, Node, Repeats, Side, Subject, View, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

choices! {
    /// Which edges decide the top nodes of [`Degrees`].
    pub enum DegreeSide {
        /// Those that leave a node and those that reach it.
        Both = "both",
        /// Those that reach it.
        In = "in",
        /// Those that leave it.
        Out = "out",
    }
}

parameters! {
    /// Counts each node's neighbours, in the columns `node`, `out` and `in`. In an undirected graph
    /// they are `node` and `degree`, and in a histogram `degree` and `nodes`.
    pub struct Degrees {
        /// Count the nodes that have each degree (out + in if directed).
        pub(crate) histogram: bool,
        /// Sum the weights instead, repeated edges adding up.
        pub(crate) weighted: bool,
        /// Round those sums to N decimals.
        pub(crate) digits: Option<u32> => "N",
        /// Which edges decide the top nodes.
        pub(crate) by: DegreeSide => "SIDE",
    }
}

impl Algorithm for Degrees {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Count each node's neighbours, or the nodes of each degree",
        input: EDGES,
        output: "node<TAB>out<TAB>in; node<TAB>degree with --undirected; degree<TAB>nodes with --histogram",
        example: "edges.tsv --histogram",
    };

    fn check(&self) -> Result<(), Error> {
        checks::require(self.digits.is_none() || self.weighted, "`digits` needs `weighted`")?;
        checks::require(
            !self.histogram || !self.weighted,
            "`weighted` cannot be used with `histogram` or `plot`",
        )
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::Signed)
    }

    fn schema(&self, is_undirected: bool) -> Schema {
        if self.histogram {
            return Schema::new(["degree", "nodes"].map(Column::count));
        }
        let column = |&name| {
            let column = if self.weighted { Column::real(name) } else { Column::count(name) };
            let is_passed_over =
                matches!((self.by, name), (DegreeSide::In, "out") | (DegreeSide::Out, "in"));
            if is_passed_over { column } else { column.ranking() }
        };
        Schema::per_node(
            if is_undirected { &["degree"][..] } else { &["out", "in"] }.iter().map(column),
        )
    }

    fn cost(&self) -> Cost {
        if self.weighted { Sums::COST } else { Cost::LISTS }
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (is_undirected, nodes) = (graph.is_undirected, graph.nodes());
        if self.weighted {
            let mut sums = Sums::default();
            let names = graph.each_chunk(|edges| sums.add(nodes, &edges.ends, &edges.weights))?;
            return sums.write(&names, (is_undirected, self.digits), results);
        }
        let (names, sides) = count(graph)?;
        let degrees = |node: Node| sides.iter().map(move |side| u64::from(side[node as usize]));
        if !self.histogram {
            return results.per_node::<()>(&names, &[], |node, row| {
                row.extend(degrees(node).map(Value::Count));
                Ok(())
            });
        }
        let mut histogram = BTreeMap::new();
        names.nodes().for_each(|node| *histogram.entry(degrees(node).sum()).or_default() += 1);
        results.in_turn(&names, |add| {
            histogram
                .into_iter()
                .try_for_each(|(degree, nodes)| add(&[degree, nodes].map(Value::Count)))
        })
    }
}

/// Each node's distinct targets, and in a directed graph also its sources.
fn count(graph: Subject) -> Result<(Arc<Names>, Vec<Vec<u32>>)> {
    if let Some(selection) = graph.prepared()
        && let [Some(out), Some(into)] = [Side::Out, Side::In].map(|side| selection.degrees(side))
    {
        return Ok((selection.graph.names()?, vec![out?, into?]));
    }
    let is_directed = !graph.is_undirected;
    let (names, targets) = graph.view(View::new(Side::Out, Repeats::DropUnsorted))?;
    let mut sides = vec![targets.nodes().map(|node| targets.degree(node) as u32).collect()];
    sides.extend(is_directed.then(|| targets.in_degrees()).transpose()?);
    Ok((names, sides))
}

/// The sums of the weights out of and into each node.
#[derive(Default)]
pub struct Sums(Vec<[WeightSum; 2]>);

impl Sums {
    pub const COST: Cost =
        Cost { edge: 0, node: size_of::<[WeightSum; 2]>() + SORTING_BYTES, ..Cost::LISTS };

    pub fn add(&mut self, nodes: usize, ends: &[[Node; 2]], weights: &[f64]) {
        self.0.resize(nodes, Default::default());
        for (&[source, target], &weight) in ends.iter().zip(weights) {
            self.0[source as usize][0].add(weight);
            self.0[target as usize][1].add(weight);
        }
    }

    pub fn at(&self, node: Node) -> [WeightSum; 2] {
        self.0.get(node as usize).copied().unwrap_or_default()
    }

    pub fn write(
        &self,
        names: &Arc<Names>,
        style: (bool, Option<u32>),
        results: &mut Results,
    ) -> Result<()> {
        results.per_node::<()>(names, &[], |node, row| {
            Self::fill(names.name(node), self.at(node), style, row)
        })
    }

    pub fn fill(
        name: &[u8],
        sums: [WeightSum; 2],
        (is_undirected, digits): (bool, Option<u32>),
        row: &mut Vec<Value>,
    ) -> Result<()> {
        for sum in sums.into_iter().take(if is_undirected { 1 } else { 2 }) {
            row.push(Value::Real(with_decimals(
                sum.finite(|| format!("at {}", shown(name)))?,
                digits,
            )));
        }
        Ok(())
    }
}
