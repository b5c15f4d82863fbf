//! Makes a job of an algorithm.

use std::ffi::OsStr;
use std::path::PathBuf;

use anyhow::Result;

use super::job::{Defined, IdTable, Job, OnPrepared};
use crate::algorithms::ask::{self, Footprint, Lens};
use crate::algorithms::{About, Algorithm, Size};
use crate::base::parameters::{Declared, Parameters};
use crate::base::{Error, Resources};
use crate::graph::prepared::Prepared;
use crate::graph::subject::Origin;
use crate::graph::{Block, Subject};
use crate::input::{InputKind, ReadOptions, Reading, Remarks, Tally, prepared};
use crate::steps::plan::{self, Feed};
use crate::steps::program::{self, Steps, WHOLE};
use crate::stream::{Counter, Plan, Records, Task};
use crate::table::{Form, Report, Schema};

/// An algorithm, and the stages that run it when one task cannot.
#[derive(Default)]
pub struct Question<A, S = Supersteps> {
    pub algorithm: A,
    pub stages: S,
    pub is_undirected: bool,
    ranking: Ranking,
    listing: Listing,
}

parameters! {
    struct Ranking {
        /// Print the K highest, highest first.
        top: Option<usize> => "K",
    }
}

parameters! {
    struct Listing {
        /// Take the ids for that from a table of nodes.
        ids: Option<PathBuf> => "FILE",
    }
}

/// The mappers and reducers of an algorithm, and any options that only they have. As they stand,
/// these methods run its vertex program.
pub trait Stages<A: Algorithm>: Parameters + Sync {
    const IS_ONE_PIPE: bool = false;
    /// See [`Job::stages`].
    const OWN: &'static [(&'static str, &'static str)] = &[];

    /// Lets the options of the stages change the algorithm, or how its input is read.
    fn settle(job: &mut Question<A, Self>, input: ReadOptions) -> Result<Reading, Error> {
        Reading::graph(input, job.algorithm.wants())
    }

    fn id_tables(_job: &Question<A, Self>) -> Vec<IdTable> {
        Vec::new()
    }

    fn schema(job: &Question<A, Self>) -> Option<Schema> {
        Some(job.table())
    }

    fn flags(_job: &Question<A, Self>) -> Vec<(&'static str, bool)> {
        Vec::new()
    }

    fn is_one_step(_job: &Question<A, Self>) -> bool {
        false
    }

    /// False if the options ask for the steps, even on a graph that one task could hold.
    fn answers_alone(_job: &Question<A, Self>) -> bool {
        true
    }

    /// Writes the result for a graph that one task holds.
    fn solve(job: &Question<A, Self>, graph: Subject, task: &mut Task) -> Result<()> {
        job.write_rows(graph, task)
    }

    fn read(job: &Question<A, Self>, reading: &Reading, task: &mut Task) -> Result<()> {
        job.read_from(reading, task)
    }

    fn map(
        _job: &Question<A, Self>,
        stage: &str,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        program::map(stage, records, task)
    }

    fn reduce(
        job: &Question<A, Self>,
        stage: &str,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        job.reduce_program(stage, records, task)
    }
}

parameters! {
    /// The stages of a vertex program.
    pub struct Supersteps {}
}

impl<A: Algorithm> Stages<A> for Supersteps {}

impl<A: Algorithm, S: Stages<A>> Question<A, S> {
    pub fn new(algorithm: A, top: Option<usize>) -> Self {
        let (stages, listing) = Default::default();
        Self { algorithm, stages, is_undirected: false, ranking: Ranking { top }, listing }
    }

    pub fn top(&self) -> Option<usize> {
        self.ranking.top
    }

    /// Whether `--ids` supplies some of the algorithm's ids.
    pub fn has_ids(&self) -> bool {
        self.listing.ids.is_some()
    }

    pub fn table(&self) -> Schema {
        self.algorithm.schema(self.is_undirected)
    }

    pub fn steps(&self) -> Steps<'_, A> {
        Steps {
            algorithm: &self.algorithm,
            is_undirected: self.is_undirected,
            top: self.top(),
            is_last: true,
        }
    }

    /// The mapper that gets a vertex program's graph.
    pub fn read_from(&self, feed: impl Feed, task: &mut Task) -> Result<()> {
        self.steps().hold_or_send(feed, task)?.map_or(Ok(()), |block| self.solve(block, task))
    }

    /// Any reducer of a vertex program.
    pub fn reduce_program(
        &self,
        stage: &str,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        match stage {
            WHOLE => self.solve(program::gather(self.algorithm.cost(), records, task)?, task),
            _ => self.steps().reduce(stage, records, task),
        }
    }

    /// Writes the result for a block that holds the whole graph.
    pub fn solve(&self, block: Block, task: &mut Task) -> Result<()> {
        let origin = Origin::of(block, task.budget())?;
        S::solve(self, Subject { is_undirected: self.is_undirected, origin }, task)
    }

    pub fn write_rows(&self, graph: Subject, task: &mut Task) -> Result<()> {
        task.write_rows(
            (&self.table().fitted(task.tally.offers_weights), self.top()),
            |resources, results| ask::solve(&self.algorithm, graph, resources, results),
        )
    }

    fn lens(&self, reading: &Reading) -> Lens {
        let ReadOptions { reverse: is_reversed, min_weight, .. } = reading.options;
        Lens { is_undirected: self.is_undirected, is_reversed, min_weight }
    }
}

impl<A: Algorithm + Parameters, S: Stages<A>> Parameters for Question<A, S> {
    fn declared() -> Vec<Declared> {
        let can_be_ranked = A::MAY_BE_RANKED || A::default().schema(false).can_be_ranked();
        let ranking = Ranking::declared().into_iter().filter(|_| can_be_ranked);
        let listing = A::IDS.into_iter().flat_map(|parameter| {
            let help = format!("Take the ids for `{parameter}` from a table of nodes.");
            Listing::declared()
                .into_iter()
                .map(move |declared| Declared { help: help.clone(), ..declared })
        });
        A::declared().into_iter().chain(listing).chain(S::declared()).chain(ranking).collect()
    }

    fn set(&mut self, name: &str, text: &OsStr) -> Result<(), String> {
        let has = |declared: Vec<Declared>| declared.iter().any(|parameter| parameter.name == name);
        if has(A::declared()) {
            self.algorithm.set(name, text)
        } else if has(S::declared()) {
            self.stages.set(name, text)
        } else if has(Listing::declared()) {
            self.listing.set(name, text)
        } else {
            self.ranking.set(name, text)
        }
    }
}

impl<A: Algorithm + Parameters + 'static, S: Stages<A> + 'static> Defined for Question<A, S> {
    const ABOUT: About = A::ABOUT;
    const INPUT: InputKind = InputKind::Graph;
    const IS_ONE_PIPE: bool = S::IS_ONE_PIPE;
}

impl<A: Algorithm + Parameters, S: Stages<A>> Job for Question<A, S> {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        self.is_undirected = input.undirected;
        let reading = S::settle(self, input)?;
        if self.has_ids() { Ok(reading) } else { self.check().map(|()| reading) }
    }

    fn check(&self) -> Result<(), Error> {
        ask::check(&self.algorithm, self.top())
    }

    fn check_plan(&self, plan: Plan) -> Result<()> {
        if plan != Plan::Rounds {
            return Ok(());
        }
        // A cost counts the threads, and the process has not started its own yet.
        let algorithm = &self.algorithm;
        plan::check_rounds(Resources::new().run(|| Ok(algorithm.cost()))?)
    }

    fn id_tables(&self) -> Vec<IdTable> {
        let ids = self.listing.ids.clone().zip(A::IDS);
        let ids = ids.map(|(path, parameter)| IdTable { path, parameter, may_be_empty: false });
        ids.into_iter().chain(S::id_tables(self)).collect()
    }

    fn add_id(&mut self, parameter: &str, id: &str) {
        // Any text is a value of a list of ids.
        let _ = self.algorithm.set(parameter, id.as_ref());
    }

    fn schema(&self) -> Option<Schema> {
        S::schema(self)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        let form = self.table().form;
        let shared = [
            ("top", self.top().is_some() || form == Form::Sizes),
            ("labels", matches!(form, Form::Labels | Form::Sizes)),
            ("paths", matches!(form, Form::Paths { .. })),
            ("one-row", form == Form::Measures),
        ];
        shared.into_iter().chain(S::flags(self)).collect()
    }

    fn stages(&self) -> &'static [(&'static str, &'static str)] {
        S::OWN
    }

    fn is_one_step(&self) -> bool {
        S::is_one_step(self)
    }

    fn forecast(&self, size: Size) -> Option<String> {
        self.algorithm.forecast(size)
    }

    fn note(&self, figures: &Report) -> Option<String> {
        self.algorithm.note(figures)
    }

    fn on_prepared(&self) -> Option<&dyn OnPrepared> {
        S::answers_alone(self).then_some(self)
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        S::read(self, reading, task)
    }

    fn map(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        S::map(self, stage, records, task)
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        S::reduce(self, stage, records, task)
    }
}

impl<A: Algorithm, S: Stages<A>> OnPrepared for Question<A, S> {
    fn footprint(&self, graph: &Prepared, reading: &Reading) -> Footprint {
        self.lens(reading).footprint(&self.algorithm, graph)
    }

    fn answer(&self, graph: &Prepared, reading: &Reading, task: &mut Task) -> Result<()> {
        let mut tally = Tally::default();
        prepared::admit(
            graph,
            reading,
            &mut Remarks::new(&reading.options, &task.resources),
            &mut tally,
        )?;
        tally.tell(reading, &task.resources)?;
        let subject = self.lens(reading).subject(
            &self.algorithm,
            graph,
            &task.resources,
            task.plan == Plan::Disk,
        )?;
        let is_on_disk = subject.prepared().is_some_and(|selection| selection.room.is_some());
        task.counters.add(Counter::Read, tally.edges);
        task.tally = tally;
        task.counters.add(Counter::Nodes, graph.nodes() as u64);
        task.counters.add(if is_on_disk { Counter::Disk } else { Counter::Memory }, 1);
        if is_on_disk {
            plan::suggest(self.footprint(graph, reading).in_memory as f64, task);
        }
        task.begin_answer()?;
        S::solve(self, subject, task)
    }
}
