//! What one mapper or reducer is given to work with.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::ValueEnum;

use super::Output;
use super::cluster::{Cluster, Host};
use super::counters::{Counter, Counters};
use super::depot::Depot;
use super::relay::Relay;
use crate::base::error::usage;
use crate::base::{Resources, scratch};
use crate::graph::Sink;
use crate::input::{self, Inputs, Reading, Tally};
use crate::output::text::TextSink;
use crate::table::{Results, Schema};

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

/// How a first mapper hands over a result that it has found itself.
#[derive(Default)]
pub enum Delivery {
    /// In pieces, through the shuffle.
    #[default]
    Shuffle,
    /// In this file. Only word of it goes through the shuffle.
    File(PathBuf),
    /// As it is, since there is no shuffle.
    Plain,
}

/// What the engine tells a step, beyond the user's options.
#[derive(Default)]
pub struct Step {
    /// The files of a first mapper.
    pub inputs: Inputs,
    pub delivery: Delivery,
    /// The file with the record that the step before wrote for every mapper.
    pub side_file: Option<PathBuf>,
    /// Only the local engine has one.
    pub depot: Option<Arc<Depot>>,
    /// Set if the driver cannot see this task's stderr, so that errors and notes travel as records.
    pub relay: Option<Arc<Relay>>,
    /// Counters of earlier steps.
    pub given: Counters,
}

pub struct Task {
    pub out: Output,
    pub counters: Counters,
    pub resources: Resources,
    pub plan: Plan,
    pub step: Step,
    pub cluster: Cluster,
    /// No other mapper runs in this step, so a block that holds all the input holds the graph.
    pub sole: bool,
    /// True in exactly one reducer of a step.
    pub leads: bool,
    /// What a first mapper has read.
    pub tally: Tally,
    /// Whether this first mapper writes the finished result.
    pub has_answered: bool,
}

impl Task {
    /// A task as in a bare pipe.
    pub fn new(out: Output, resources: Resources) -> Self {
        let (counters, plan, step, cluster) = Default::default();
        Self {
            out,
            counters,
            resources,
            plan,
            step,
            cluster,
            sole: false,
            leads: true,
            tally: Tally::default(),
            has_answered: false,
        }
    }

    pub fn budget(&self) -> usize {
        self.resources.budget
    }

    /// Whether the local engine runs this step, with one reducer and a depot.
    pub fn is_on_one_machine(&self) -> bool {
        self.step.depot.is_some()
    }

    pub fn relays(&self) -> bool {
        self.step.relay.is_some()
    }

    /// Writes out the records, and the payloads that they have tickets for.
    pub fn flush(&mut self) -> Result<()> {
        self.step.depot.iter().try_for_each(|depot| depot.flush())?;
        self.out.flush()
    }

    pub fn report(&self) -> Result<()> {
        self.counters.report(self.cluster.host == Host::Hadoop)
    }

    /// What the tasks of an earlier step counted, added up.
    pub fn aggregate(&self, counter: Counter) -> Result<u64> {
        self.step
            .given
            .get(counter)
            .ok_or_else(|| usage(format!("this stage needs --given {}=N", counter.name())))
    }

    /// Reports a value for later steps. Counters add up, so only one reducer may speak.
    pub fn broadcast(&mut self, counter: Counter, value: u64) {
        self.counters.add(counter, if self.leads { value } else { 0 });
    }

    /// Asks the driver to give this reducer's first record to every mapper of the next step.
    pub fn broadcast_first_record(&mut self) {
        if let Some(part) = self.cluster.partition.filter(|_| self.relays()) {
            self.counters.add(Counter::Broadcast, part + 1);
        }
    }

    /// Where packed lines are cut. `sort` needs several times its longest line.
    pub fn line_size(&self) -> usize {
        (self.budget() / 16).clamp(256, self.cluster.longest_packed_line())
    }

    /// Marks all further output of a first mapper as the finished result.
    pub fn begin_answer(&mut self) -> Result<()> {
        self.has_answered = true;
        match &self.step.delivery {
            Delivery::Plain => {}
            Delivery::Shuffle => self.out.begin_answer()?,
            Delivery::File(path) => {
                self.out.begin_answer()?;
                self.out = Output::to_scratch(File::create(path).with_context(scratch::failed)?);
            }
        }
        Ok(())
    }

    /// Writes the rows that `solve` makes as text, and reports its figures.
    pub fn write_rows(
        &mut self,
        (schema, top): (&Schema, Option<usize>),
        solve: impl FnOnce(&Resources, &mut Results) -> Result<()>,
    ) -> Result<()> {
        let mut write = |text: &[u8]| self.out.put_text(text);
        let sink = TextSink::new(schema, &mut write);
        let mut results = Results::new(schema, top, &sink, self.resources.budget);
        solve(&self.resources, &mut results)?;
        self.counters.add_figures(&results.report);
        Ok(())
    }

    /// Feeds the sink with a first mapper's input, and calls `flush` whenever it is full. Returns
    /// true if it never was, in which case it holds all of that input.
    pub fn load<S: Sink>(
        &mut self,
        reading: &Reading,
        sink: &mut S,
        mut flush: impl FnMut(&mut S, &mut Self) -> Result<()>,
    ) -> Result<bool> {
        let (inputs, resources, mut is_whole) =
            (self.step.inputs.clone(), self.resources.clone(), true);
        let tally = input::load((&inputs, reading), &resources, sink, &mut |sink| {
            is_whole = false;
            flush(sink, self)
        })?;
        self.counters.add(Counter::Read, tally.edges);
        self.tally = tally.clone();
        self.tell(tally, reading).map(|()| is_whole)
    }

    /// Visits each line of a first mapper's input.
    pub fn each_line(
        &mut self,
        reading: &Reading,
        mut visit: impl FnMut(&[u8], &mut Self) -> Result<()>,
    ) -> Result<()> {
        let (inputs, resources) = (self.step.inputs.clone(), self.resources.clone());
        let tally = input::each_line((&inputs, reading), &resources, |line| visit(line, self))?;
        self.counters.add(Counter::Lines, tally.lines);
        self.tell(tally, reading)
    }

    /// With a driver, which can add up all mappers' counts, the telling is left to that.
    fn tell(&mut self, tally: Tally, reading: &Reading) -> Result<()> {
        if reading.options.skip_bad {
            self.counters.add(Counter::Skipped, tally.skipped);
        }
        let Some(relay) = &self.step.relay else { return tally.tell(reading, &self.resources) };
        self.counters.add(Counter::Dropped, tally.dropped);
        self.counters.add(Counter::Unmatched, tally.unmatched);
        self.counters.add(Counter::Weighted, tally.has_weighted.into());
        self.counters.add(Counter::Unweighted, tally.has_unweighted.into());
        relay.send(self.cluster.split.as_ref(), &mut self.out)
    }
}
