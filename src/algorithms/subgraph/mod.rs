//! `source⇥target⇥weight`: the edges among the nodes that the parameters pick.

pub mod largest;
mod picks;

use anyhow::Result;

use self::picks::Picks;
use super::checks::{self, require};
use super::{About, Algorithm, EDGES, KCore, Theme};
use crate::base::error::shown;
use crate::base::number::{parse_float, with_decimals};
use crate::base::{Error, Put, Resources, Sorter};
use crate::graph::names::places;
use crate::graph::weights::WeightSum;
use crate::graph::{Cost, Node, Side, Subject, Wants, Weights};
use crate::table::{Column, Form, Results, Schema, Value};

choices! {
    /// Which way [`Subgraph`] goes from a node.
    pub enum Direction {
        /// Along the edges and against them.
        Both = "both",
        /// Along the edges.
        Out = "out",
        /// Against them.
        In = "in",
    }
}

parameters! {
    /// Keeps the edges whose ends both meet all the parameters, in the columns `source`, `target`
    /// and, if the graph has weights, `weight`.
    pub struct Subgraph {
        /// Pick the nodes near this one; may be repeated.
        pub(crate) around: Vec<String> => "ID",
        /// How near they must be [default: 1].
        hops: Option<u64> => "N",
        /// Which way to go from it.
        direction: Direction => "WAY",
        /// Pick this node, if the graph has it; may be repeated.
        pub(crate) only: Vec<String> => "ID",
        /// Pick the largest component.
        pub(crate) largest_component: bool,
        /// Pick the nodes whose core number is at least K.
        pub(crate) min_core: Option<u64> => "K",
        /// Make one row of a pair's repeats, with their weights added.
        pub(crate) sum: bool,
        /// Round those sums to N decimals.
        digits: Option<u32> => "N",
    }
}

impl Subgraph {
    pub(crate) fn reach(&self, is_undirected: bool) -> (Side, u64) {
        let side = match self.direction {
            Direction::Out if !is_undirected => Side::Out,
            Direction::In if !is_undirected => Side::In,
            _ => Side::Either,
        };
        (side, self.hops.unwrap_or(1))
    }

    /// Whether each node of a graph in id order is picked.
    pub(crate) fn picks(&self, graph: &Subject, resources: &Resources) -> Result<Vec<bool>> {
        let Self { around, only, largest_component, min_core, .. } = self;
        let reach = self.reach(graph.is_undirected);
        Picks { around, reach, only, largest_component: *largest_component, min_core: *min_core }
            .of(graph, resources)
    }

    /// The weight in the row of a pair's repeats.
    pub(crate) fn total(&self, sum: WeightSum, [source, target]: [&[u8]; 2]) -> Result<f64, Error> {
        let total = sum.finite(|| format!("from {} to {}", shown(source), shown(target)))?;
        Ok(with_decimals(total, self.digits))
    }
}

impl Algorithm for Subgraph {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Cut a graph down to the edges among some of its nodes",
        input: EDGES,
        output: "source<TAB>target, and <TAB>weight if the input has weights",
        example: "edges.tsv --around alice --hops 2",
    };
    const IDS: Option<&str> = Some("around");

    fn check(&self) -> Result<(), Error> {
        let goes_somewhere = self.hops.is_some() || self.direction != Direction::Both;
        require(
            !goes_somewhere || !self.around.is_empty(),
            "`hops` and `direction` need `around`",
        )?;
        require(self.digits.is_none() || self.sum, "`digits` needs `sum`")
    }

    fn wants(&self) -> Wants {
        let weights = if self.sum { Weights::Signed } else { Weights::Shown };
        Wants { weights, counts_direction: self.direction != Direction::Both, ..Wants::UNDIRECTED }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("around", &self.around)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::id("source"), Column::id("target"), Column::real("weight")])
            .with_form(Form::Edges { has_weights: self.sum })
    }

    fn cost(&self) -> Cost {
        let cost =
            if self.min_core.is_some() { KCore::new().cost() } else { Cost::LISTS.with_reverse() };
        cost.with_copy(true).and_for_each_node(size_of::<bool>())
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let graph = graph.in_id_order()?;
        let (picks, names) = (self.picks(&graph, resources)?, graph.names()?);
        let (order, width) = (names.in_key_order(), results.schema.columns.len());
        let (ranks, mut lines) = (places(&order), Sorter::new(resources.budget / 4));
        graph.scan(|edges| {
            let mut kept = edges
                .ends
                .iter()
                .enumerate()
                .filter(|(_, ends)| ends.iter().all(|&end| picks[end as usize]));
            kept.try_for_each(|(at, ends)| {
                let weight = edges.weights.get(at).copied().unwrap_or(1.0);
                lines.push(Line(ends.map(|end| ranks[end as usize]), weight))
            })
        })?;
        drop(graph);
        results.in_turn(&names, |add| {
            let mut add = |ranks: [Node; 2], weight: f64| {
                let [source, target] = ranks.map(|rank| Value::Node(order[rank as usize]));
                add(&[source, target, Value::Real(weight)][..width])
            };
            let total = |ranks: [Node; 2], sum| {
                self.total(sum, ranks.map(|rank| names.name(order[rank as usize])))
            };
            let mut open: Option<([Node; 2], WeightSum)> = None;
            lines.drain(|item| {
                let Line(ranks, weight) = Line::parse(item);
                if !self.sum {
                    return add(ranks, weight);
                } else if let Some((last, sum)) = open.take_if(|(last, _)| *last != ranks) {
                    add(last, total(last, sum)?)?;
                }
                open.get_or_insert((ranks, WeightSum::default())).1.add(weight);
                Ok(())
            })?;
            open.map_or(Ok(()), |(last, sum)| add(last, total(last, sum)?))
        })
    }
}

/// The ranks of an edge's ends and its weight, in bytes that sort as its row does.
struct Line([Node; 2], f64);

impl Line {
    fn parse(item: &[u8]) -> Self {
        let (ranks, weight) = item.split_first_chunk().unwrap_or((&[0; 8], &[]));
        let ranks = u64::from_be_bytes(*ranks);
        Self([(ranks >> 32) as Node, ranks as Node], parse_float(weight).unwrap_or_default())
    }
}

impl Put for Line {
    fn put(&self, to: &mut Vec<u8>) {
        to.extend(self.0.map(Node::to_be_bytes).as_flattened());
        self.1.put(to);
    }
}
