//! What one mapper or reducer is given to work with.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;

use super::counters::{Counter, Counters};
use super::{Output, usage};

/// How a job runs. The result is the same.
#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq)]
pub enum Plan {
    /// The first of the others that the budget holds
    #[default]
    Auto,
    /// One task holds the whole graph
    Memory,
    /// One task holds the nodes, and keeps the edges in scratch files
    Disk,
    /// The graph is shared out, and each superstep is a step
    Rounds,
}

pub struct Task {
    pub out: Output,
    pub counters: Counters,
    /// Bytes that the task may hold.
    pub budget: usize,
    pub plan: Plan,
    /// The files of a first mapper. None means standard input.
    pub paths: Vec<PathBuf>,
    /// The file in which the driver has put the dialects of the input.
    pub forms: Option<PathBuf>,
    /// The file with the record that the step before wrote for every mapper.
    pub side_file: Option<PathBuf>,
    /// Where long work is saved from time to time.
    pub checkpoint: Option<PathBuf>,
    /// A file in which the only reducer may leave records for later steps.
    pub kept: Option<PathBuf>,
    pub skip_bad: bool,
    pub quiet: bool,
    pub shows_progress: bool,
    /// No other mapper runs in this step, so a block that holds all the input holds the graph.
    pub sole: bool,
    /// The driver cannot see this task's stderr, so errors and notes travel as records.
    pub relays: bool,
    /// True in exactly one reducer of a step.
    pub leads: bool,
    /// Counters of earlier steps.
    pub aggregates: Vec<(String, u64)>,
}

impl Task {
    /// A task as in a bare pipe.
    pub fn new(out: Output, budget: usize) -> Self {
        Self {
            out,
            counters: Counters::default(),
            budget,
            plan: Plan::Auto,
            paths: Vec::new(),
            forms: None,
            side_file: None,
            checkpoint: None,
            kept: None,
            skip_bad: false,
            quiet: false,
            shows_progress: false,
            sole: false,
            relays: false,
            leads: true,
            aggregates: Vec::new(),
        }
    }

    /// What the tasks of an earlier step counted, added up.
    pub fn aggregate(&self, counter: Counter) -> Result<u64> {
        let name = counter.name();
        let found = self.aggregates.iter().find(|(known, _)| *known == name);
        found
            .map(|(_, value)| *value)
            .ok_or_else(|| usage(format!("this stage needs --given {name}=N")))
    }

    /// Reports a value for later steps. Counters add up, so only one reducer may speak.
    pub fn broadcast(&mut self, counter: Counter, value: u64) {
        self.counters.add(counter, if self.leads { value } else { 0 });
    }

    /// Asks the driver to give this reducer's first record to every mapper of the next step.
    pub fn broadcast_first_record(&mut self) {
        let part = std::env::var("mapreduce_task_partition")
            .ok()
            .and_then(|part| part.parse::<u64>().ok());
        part.into_iter()
            .filter(|_| self.relays)
            .for_each(|part| self.counters.add(Counter::Broadcast, part + 1));
    }

    /// Where packed lines are cut. `sort` needs several times its longest line.
    pub fn line_size(&self) -> usize {
        (self.budget / 16).clamp(256, 64 << 10)
    }

    /// The size at which a table that was planned to fit the budget is given up. A tiny budget
    /// means tiny parts, whose sizes vary widely by chance.
    pub fn overflow_size(&self) -> usize {
        self.budget.max(4 << 20)
    }
}
