//! What an algorithm must supply. It knows nothing of flags, text or steps.

use anyhow::Result;

use crate::base::{Error, Resources};
use crate::graph::{Cost, Subject, Wants};
use crate::runtime::{Answer, Program, cost_of, local};
use crate::table::{Report, Results, Schema};

/// A struct of parameters that can answer its question. A vertex program needs only `ABOUT`,
/// `schema` and `program`, and then runs under every plan.
///
/// Messages put parameters' names in backticks, so that a command can show them as flags.
pub trait Algorithm: Sync {
    const ABOUT: About;
    /// The repeated parameter whose ids a table of nodes may supply.
    const IDS: Option<&'static str> = None;
    /// Whether some parameters give rows that can be ranked, though the defaults do not.
    const MAY_BE_RANKED: bool = false;

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED
    }

    /// Ids in the parameters, as (parameter, id) pairs. Each must be a node of the graph.
    fn named(&self) -> Vec<(&'static str, &str)> {
        Vec::new()
    }

    fn schema(&self, is_undirected: bool) -> Schema;

    /// Hands the runner the vertex program, and the function that makes its rows. Without one, the
    /// algorithm needs a `solve` and a `cost`.
    fn program(&self, _is_undirected: bool, _runner: impl Runner) -> Result<()> {
        Err(NoProgram.into())
    }

    /// The memory that one task needs.
    fn cost(&self) -> Cost {
        let mut cost = Cost::LISTS;
        let _ = self.program(false, &mut cost);
        cost
    }

    /// Answers in one task. An algorithm may replace its program here with a faster method.
    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        self.program(graph.is_undirected, OneTask { graph, resources, results })
    }

    /// A warning to give beforehand, if the run will be long.
    fn forecast(&self, _size: Size) -> Option<String> {
        None
    }

    /// What the user should know of a finished run's figures.
    fn note(&self, _report: &Report) -> Option<String> {
        None
    }
}

/// What help and the manual say of an algorithm.
pub struct About {
    pub theme: Theme,
    pub summary: &'static str,
    pub input: &'static str,
    pub output: &'static str,
    /// Arguments for an example.
    pub example: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Theme {
    Shape,
    Order,
    Paths,
    Ranks,
    Neighbourhoods,
    Casts,
    Records,
}

pub const EDGES: &str =
    "An edge list, 'source target' on each line, or another graph form (see --format).";
pub const WEIGHTED_EDGES: &str =
    "An edge list, 'source target weight' on each line, or another graph form (see --format).";

/// About how large a graph is, and how it will be run.
#[derive(Clone, Copy)]
pub struct Size {
    pub nodes: u64,
    pub edges: u64,
    pub takes_rounds: bool,
}

/// Does something with a vertex program of any type, such as one step of the plan `rounds`.
pub trait Runner {
    fn run<P: Program>(self, program: &P, answer: Answer<P>) -> Result<()>;
}

#[derive(Debug)]
pub struct NoProgram;

impl std::fmt::Display for NoProgram {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("this job has no such stage")
    }
}

impl std::error::Error for NoProgram {}

impl Runner for &mut Cost {
    fn run<P: Program>(self, program: &P, _: Answer<P>) -> Result<()> {
        *self = cost_of(program);
        Ok(())
    }
}

pub struct OneTask<'a, 'g, 'r> {
    pub graph: Subject<'g>,
    pub resources: &'a Resources,
    pub results: &'a mut Results<'r>,
}

impl Runner for OneTask<'_, '_, '_> {
    fn run<P: Program>(self, program: &P, answer: Answer<P>) -> Result<()> {
        local::solve((program, answer), self.graph, self.resources, self.results)
    }
}
