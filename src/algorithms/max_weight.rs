//! `node⇥weight`: the heaviest edge out of, or into, each node that has one.

use std::sync::Arc;

use anyhow::Result;

use super::{About, Algorithm, Theme, WEIGHTED_EDGES};
use crate::base::Resources;
use crate::graph::order::SORTING_BYTES;
use crate::graph::{Cost, Names, Node, Subject, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

choices! {
    /// One end of an edge.
    pub enum End {
        /// Where it starts.
        Source = "source",
        /// Where it leads.
        Target = "target",
    }
}

parameters! {
    /// Finds the heaviest edge at each node that has one, in the columns `node` and `weight`.
    pub struct MaxWeight {
        /// The end at which an edge counts.
        pub(crate) by: End => "END",
    }
}

impl Algorithm for MaxWeight {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Find the heaviest edge at each node",
        input: WEIGHTED_EDGES,
        output: "node<TAB>weight",
        example: "edges.tsv --by target",
    };

    fn wants(&self) -> Wants {
        Wants { weights: Weights::Required, ..Wants::DIRECTED }
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("weight")])
    }

    fn cost(&self) -> Cost {
        Cost { edge: 0, node: size_of::<f64>() + SORTING_BYTES, ..Cost::LISTS }
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (mut heaviest, nodes) = (Heaviest::new(self.by), graph.nodes());
        let names = graph.each_chunk(|edges| heaviest.add(nodes, &edges.ends, &edges.weights))?;
        heaviest.write(&names, results)
    }
}

/// Weights are finite, so this is below them all.
pub const NO_EDGE: f64 = f64::NEG_INFINITY;

/// The heaviest weight so far at each node.
pub struct Heaviest {
    pub by: End,
    pub weights: Vec<f64>,
}

impl Heaviest {
    pub fn new(by: End) -> Self {
        Self { by, weights: Vec::new() }
    }

    pub fn add(&mut self, nodes: usize, ends: &[[Node; 2]], weights: &[f64]) {
        self.weights.resize(nodes, NO_EDGE);
        for (ends, &weight) in ends.iter().zip(weights) {
            let heaviest = &mut self.weights[ends[self.by as usize] as usize];
            *heaviest = weight.max(*heaviest);
        }
    }

    pub fn at(&self, node: Node) -> Option<f64> {
        self.weights.get(node as usize).copied().filter(|&weight| weight > NO_EDGE)
    }

    pub fn write(&self, names: &Arc<Names>, results: &mut Results) -> Result<()> {
        results.values(names, &self.weights, |node| self.at(node).map(Value::Real))
    }
}
