//! Puts a question to a graph in one task.

use std::sync::{Arc, Mutex};

use anyhow::Result;

use super::algorithm::{Algorithm, Size};
use crate::base::observer::Topic;
use crate::base::{Error, ErrorKind, Resources, workers};
use crate::graph::block::NODES_SHARE;
use crate::graph::prepared::{Prepared, Selection};
use crate::graph::subject::Origin;
use crate::graph::{Names, Subject, Weights, id};
use crate::table::{Batch, Form, Results, Sink, Value};

/// Checks all that does not depend on the graph.
pub fn check(algorithm: &impl Algorithm, top: Option<usize>) -> Result<(), Error> {
    algorithm.check()?;
    super::checks::positive("top", top)?;
    let can_be_ranked = algorithm.schema(false).can_be_ranked();
    super::checks::require(
        top.is_none() || can_be_ranked,
        match algorithm.schema(false).form {
            Form::Labels => "`top` needs `sizes`",
            _ => "`top` cannot be used here, since these rows are not ranked nodes",
        },
    )?;
    algorithm.named().into_iter().try_for_each(|(parameter, id)| {
        let fault = |fault| {
            Error::about(ErrorKind::Parameter, format!("`{parameter}`"), format!(": {fault}"))
        };
        id::check(id.as_bytes(), "id").map_err(fault)
    })
}

pub fn solve(
    algorithm: &impl Algorithm,
    graph: Subject,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let size =
        Size { nodes: graph.nodes() as u64, edges: graph.edges() as u64, takes_rounds: false };
    algorithm.forecast(size).into_iter().for_each(|note| resources.tell(Topic::Algorithm, note));
    algorithm.solve(graph, resources, results)
}

/// Asks a question on behalf of another algorithm, and visits its rows in no certain order.
pub fn each_row(
    algorithm: &impl Algorithm,
    graph: Subject,
    resources: &Resources,
    mut visit: impl FnMut(&[Value]) + Send,
) -> Result<()> {
    let (schema, sink) = (algorithm.schema(graph.is_undirected), Visitor(Mutex::new(&mut visit)));
    algorithm.solve(graph, resources, &mut Results::new(&schema, None, &sink, resources.budget))
}

type Visit<'a> = &'a mut (dyn FnMut(&[Value]) + Send);

struct Visitor<'a>(Mutex<Visit<'a>>);

impl Sink for Visitor<'_> {
    fn batch<'a>(&'a self, _: &'a Arc<Names>, _: usize) -> Box<dyn Batch + 'a> {
        Box::new(self)
    }
}

impl Batch for &Visitor<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        workers::lock(&self.0).map(|mut visit| visit(values))
    }

    fn hand_over(&mut self) -> Result<()> {
        Ok(())
    }
}

/// How a question sees a prepared graph.
#[derive(Clone, Copy, Default)]
pub struct Lens {
    pub is_undirected: bool,
    pub is_reversed: bool,
    pub min_weight: Option<f64>,
}

/// The bytes with which one task can answer from a prepared graph.
#[derive(Clone, Copy)]
pub struct Footprint {
    nodes: usize,
    pub in_memory: usize,
    pub on_disk: usize,
}

impl Lens {
    fn is_mirrored(self, algorithm: &impl Algorithm) -> bool {
        self.is_undirected && algorithm.wants().mirrors
    }

    pub fn footprint(self, algorithm: &impl Algorithm, graph: &Prepared) -> Footprint {
        let (cost, edges) =
            (algorithm.cost(), graph.lines() << usize::from(self.is_mirrored(algorithm)));
        let nodes = graph.name_bytes() + graph.nodes() * cost.node;
        let in_memory = nodes + cost.of_edges(edges, graph.nodes());
        Footprint {
            nodes,
            in_memory,
            on_disk: in_memory.min((nodes as f64 / NODES_SHARE).ceil() as usize),
        }
    }

    /// The graph as the algorithm wants it. Its edges stay on disk if they must, or if that is asked.
    pub fn subject<'a>(
        self,
        algorithm: &impl Algorithm,
        graph: &'a Prepared,
        resources: &Resources,
        is_on_disk: bool,
    ) -> Result<Subject<'a>> {
        let (wants, footprint, budget) =
            (algorithm.wants(), self.footprint(algorithm, graph), resources.budget);
        if footprint.on_disk > budget {
            return Err(Error::too_many_nodes(footprint.on_disk).into());
        }
        graph.check_weights(wants.weights, self.min_weight)?;
        require_nodes(&algorithm.named(), graph)?;
        let is_on_disk = (is_on_disk && algorithm.cost().edge > 0) || footprint.in_memory > budget;
        graph.keep_views_within(budget.saturating_sub(if is_on_disk {
            budget
        } else {
            footprint.in_memory
        }));
        let selection = Selection {
            graph,
            is_mirrored: self.is_mirrored(algorithm),
            is_reversed: self.is_reversed,
            with_weights: wants.weights != Weights::Ignored
                && (wants.weights != Weights::Shown || graph.shows_weights(wants.weights)),
            min_weight: self.min_weight,
            room: is_on_disk.then(|| algorithm.cost().room(footprint.nodes, budget)),
        };
        Ok(Subject { is_undirected: self.is_undirected, origin: Origin::Prepared(selection) })
    }
}

fn require_nodes(named: &[(&'static str, &str)], graph: &Prepared) -> Result<()> {
    for &(parameter, id) in named {
        if graph.find(id.as_bytes())?.is_none() {
            let names = graph.names()?;
            return Err(Error::unknown_node(parameter, id, names.likeliest(id.as_bytes())).into());
        }
    }
    Ok(())
}
