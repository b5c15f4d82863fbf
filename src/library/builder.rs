//! Builds a graph from edges that are in memory already.

use std::fmt::{Display, Write};

use anyhow::Result;

use super::graph::Graph;
use crate::base::{Error, Resources, scope};
use crate::graph::prepared::{Collector, Facts};
use crate::graph::{Block, Keys, Sink, id};

/// Collects edges and nodes one at a time, within the memory budget.
///
/// An id is anything that prints as text, so the number 7 and the text `"7"` are the same node. It
/// must not be empty, have more than 16 KiB, or hold a control character.
pub struct GraphBuilder {
    resources: Resources,
    collector: Collector,
    block: Block,
    /// The edges that are still to be numbered, which is quickest for many at once.
    ends: Keys,
    weights: Vec<f64>,
    waiting_bytes: usize,
    nodes: Keys,
    edges: u64,
    is_weighted: Option<bool>,
    pub(super) has_times: bool,
    texts: [String; 2],
}

impl GraphBuilder {
    /// Starts an empty graph.
    pub fn new(resources: &Resources) -> Self {
        let (collector, block) = Collector::new(resources.budget);
        let (ends, weights, waiting_bytes, nodes, edges, is_weighted, texts) = Default::default();
        Self {
            resources: resources.clone(),
            collector,
            block,
            ends,
            weights,
            waiting_bytes,
            nodes,
            edges,
            is_weighted,
            has_times: false,
            texts,
        }
    }

    /// Adds a node, which needs no edges.
    pub fn add_node(&mut self, node: impl Display) -> Result<(), Error> {
        let node = node.to_string();
        id::check(node.as_bytes(), "node").map_err(Error::input)?;
        self.nodes.push(node.as_bytes());
        let is_due = self.wait(node.len());
        self.number_if(is_due)
    }

    /// Adds an edge. Either all edges have weights, or none has.
    pub fn add_edge(&mut self, source: impl Display, target: impl Display) -> Result<(), Error> {
        self.add([&source, &target], None)
    }

    /// Adds an edge with a weight, which must be finite.
    pub fn add_weighted_edge(
        &mut self,
        source: impl Display,
        target: impl Display,
        weight: f64,
    ) -> Result<(), Error> {
        self.add([&source, &target], Some(weight))
    }

    fn add(&mut self, ends: [&dyn Display; 2], weight: Option<f64>) -> Result<(), Error> {
        let mut texts = std::mem::take(&mut self.texts);
        for (text, end) in texts.iter_mut().zip(ends) {
            text.clear();
            write!(text, "{end}").map_err(|error| Error::input(error.to_string()))?;
        }
        let is_due = self.push(texts.each_ref().map(String::as_bytes), Ok(weight))?;
        self.texts = texts;
        self.number_if(is_due)
    }

    /// Takes an edge, or says what is wrong with it. Returns whether it is time to [`Self::number`].
    pub(super) fn push(
        &mut self,
        [source, target]: [&[u8]; 2],
        weight: Result<Option<f64>, String>,
    ) -> Result<bool, Error> {
        let checked = weight.and_then(|weight| match weight {
            Some(weight) if !weight.is_finite() => {
                Err(format!("the weight {weight} is not a finite number"))
            }
            _ if self.is_weighted == Some(weight.is_none()) => {
                Err("either all edges must have weights, or none".to_owned())
            }
            _ => id::check(source, "source").and(id::check(target, "target")).map(|()| weight),
        });
        let weight =
            checked.map_err(|fault| Error::input(format!("edge {}: {fault}", self.edges + 1)))?;
        (self.edges, self.is_weighted) = (self.edges + 1, Some(weight.is_some()));
        self.ends.push(source);
        self.ends.push(target);
        // Minus zero is zero, as in a file.
        self.weights.extend(weight.map(|weight| weight + 0.0));
        Ok(self.wait(source.len() + target.len()))
    }

    fn wait(&mut self, bytes: usize) -> bool {
        self.waiting_bytes += bytes + 2;
        self.waiting_bytes >= (self.resources.budget / 64).clamp(128, 4 << 20)
    }

    fn number_if(&mut self, is_due: bool) -> Result<(), Error> {
        if is_due { self.resources.clone().run(|| self.number()) } else { Ok(()) }
    }

    pub(super) fn number(&mut self) -> Result<()> {
        scope::go_on()?;
        let mut numbers = Vec::new();
        self.block.names.add_all(&self.nodes, &mut numbers);
        self.block.names.add_all(&self.ends, &mut numbers);
        self.block.add(numbers.as_chunks().0, &self.weights);
        self.nodes.clear();
        self.ends.clear();
        self.weights.clear();
        self.waiting_bytes = 0;
        if self.block.bytes() > self.resources.budget {
            self.collector.make_room(&mut self.block)
        } else {
            Ok(())
        }
    }

    /// Numbers and sorts the graph.
    pub fn finish(mut self) -> Result<Graph, Error> {
        self.resources.clone().run(|| {
            self.number()?;
            let facts = Facts {
                is_undirected: false,
                has_weights: self.is_weighted == Some(true),
                lost_weights: false,
                has_times: self.has_times,
            };
            Graph::of(self.collector.finish(self.block)?, facts, &self.resources)
        })
    }
}

impl Graph {
    /// Builds a graph from pairs of a source and a target. See [`GraphBuilder`] for what ids may be.
    pub fn from_edges(
        edges: impl IntoIterator<Item = (impl Display, impl Display)>,
        resources: &Resources,
    ) -> Result<Self, Error> {
        let mut builder = GraphBuilder::new(resources);
        edges.into_iter().try_for_each(|(source, target)| builder.add_edge(source, target))?;
        builder.finish()
    }

    /// Like [`Self::from_edges`], with a weight for each.
    pub fn from_weighted_edges(
        edges: impl IntoIterator<Item = (impl Display, impl Display, f64)>,
        resources: &Resources,
    ) -> Result<Self, Error> {
        let mut builder = GraphBuilder::new(resources);
        edges.into_iter().try_for_each(|(source, target, weight)| {
            builder.add_weighted_edge(source, target, weight)
        })?;
        builder.finish()
    }
}
