//! The steps of an algorithm that has a vertex program. `scripts/chains/program.sh` orders them.

use anyhow::Result;

use super::plan::{self, Feed, Held, Loaded};
use super::rounds::partitions::Demand;
use super::rounds::{blocks, labels, link, numbering, partitions, superstep};
use super::{paths, rows, top};
use crate::algorithms::{Algorithm, Runner};
use crate::base::error::usage;
use crate::graph::{Cost, Weights};
use crate::runtime::{Answer, Needs, Program, Weighting, cost_of};
use crate::stream::{Counter, Records, Task};
use crate::table::{Form, Schema};

/// The first step, which `JOB-map` and `JOB-reduce` run.
pub const READ: &str = "read";
pub const WHOLE: &str = "whole";
pub const TOP: &str = "top";

/// The stages that any job may have, each with what it has done when it ends.
pub const STAGES: &[(&str, &str)] = &[
    ("send", "sent the graph on to the next chain"),
    ("collect", "kept what that chain found"),
    ("route", "sorted the ids into partitions"),
    ("translate", "put the numbers on the edges"),
    ("link", "sent each edge to its partition"),
    ("label", "put the ids back on the labels"),
    ("paths", "traced the paths"),
    ("rows", "put the rows in order"),
    ("merge", "put the rows in order"),
    (TOP, "ranked the rows"),
];

pub fn unknown_stage() -> anyhow::Error {
    usage("this job has no such stage")
}

/// An algorithm, with all else that decides its result.
pub struct Steps<'a, A> {
    pub algorithm: &'a A,
    pub is_undirected: bool,
    pub top: Option<usize>,
    /// Whether its rows are the job's result.
    pub is_last: bool,
}

impl<A: Algorithm> Steps<'_, A> {
    /// The mapper that reads the graph. Returns it if this task holds all of it.
    pub fn hold_or_send<H: Held>(&self, feed: impl Feed, task: &mut Task) -> Result<Option<H>> {
        let (cost, courier) = (self.algorithm.cost(), blocks::BlockCourier::new(|| self.demand()));
        match plan::load_with_courier(feed, cost, &self.algorithm.named(), task, courier)? {
            Loaded::Whole(held) => Ok(Some(held)),
            Loaded::Sent(statistics) => statistics.send(task).map(|()| None),
        }
    }

    fn demand(&self) -> Demand {
        let cost = self.algorithm.cost();
        let is_weighted = self.algorithm.wants().weights != Weights::Ignored;
        let weighting = if is_weighted { Weighting::Each } else { Weighting::Ignored };
        let needs = Needs { weighting, ..Needs::new() };
        let mut demand = Demand { cost, node_bytes: cost.node, needs, is_confluent: false };
        if !cost.needs_one_task {
            // This fails only if the algorithm has no program.
            let _ = self.algorithm.program(self.is_undirected, &mut demand);
        }
        demand
    }

    /// The reducer of every step but `whole`.
    pub fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let schema = &self.algorithm.schema(self.is_undirected);
        match stage {
            READ => partitions::plan(self.demand(), &self.algorithm.named(), records, task),
            "route" => numbering::route(records, task),
            "number" => numbering::number(records, task),
            "label" => labels::name((schema, self.top), records, task),
            "paths" => paths::double(schema.form == Form::Paths { are_few: true }, records, task),
            "rows" => rows::print(records, task),
            TOP => top::print(self.top, records, task),
            _ => self.algorithm.program(
                self.is_undirected,
                Reducing { stage, shape: (schema, self.top), is_last: self.is_last, records, task },
            ),
        }
    }
}

/// Collects the graph in the reducer of `whole`. The caller must then write the result.
pub fn gather<H: Held>(cost: Cost, records: &mut Records, task: &mut Task) -> Result<H> {
    task.counters.add(Counter::Answered, 1);
    plan::gather(blocks::Blocks(records), cost, task)
}

/// The mapper of every step after `read`.
pub fn map(stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
    if stage == "rows" { rows::select(records, task) } else { records.forward(&mut task.out) }
}

impl Runner for &mut Demand {
    fn run<P: Program>(self, program: &P, _: Answer<P>) -> Result<()> {
        self.node_bytes = cost_of(program).node;
        (self.needs, self.is_confluent) = (program.needs(), (P::SCHEDULE.is_confluent)(program));
        Ok(())
    }
}

struct Reducing<'a> {
    stage: &'a str,
    shape: (&'a Schema, Option<usize>),
    is_last: bool,
    records: &'a mut Records,
    task: &'a mut Task,
}

impl Runner for Reducing<'_> {
    fn run<P: Program>(self, program: &P, answer: Answer<P>) -> Result<()> {
        let Self { stage, shape: (schema, top), is_last, records, task } = self;
        let needs = program.needs();
        match stage {
            "translate" => numbering::translate(needs.direction, needs.sample, records, task),
            "link" => link::link(program, records, task),
            "superstep" => {
                let answering = labels::Answering { program, answer, schema, top, is_last };
                superstep::run(answering, records, task)
            }
            _ => Err(unknown_stage()),
        }
    }
}
