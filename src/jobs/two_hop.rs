//! The steps of `two-hop`, which `recommend` shares.
//!
//! `join` brings together the edges out of and into each node b, `b⇥1-out⇥c…` and `b⇥2-in⇥a…`. It
//! sends b's list to each a as `a⇥via⇥b⇥c…`, and to b itself as `b⇥via⇥⇥c…`. Then `gather` sorts
//! what each a received.

use anyhow::Result;
use foldhash::HashSet;

use super::question::{Question, Stages};
use crate::algorithms::{Algorithm, TwoHop};
use crate::base::Sorter;
use crate::base::fields::{Joined, unjoin};
use crate::graph::{Block, Cost, Edges};
use crate::input::Reading;
use crate::steps::lists::{self, Merger};
use crate::steps::packs::{self, Packs};
use crate::steps::plan::{self, Feed};
use crate::steps::program::{READ, WHOLE, unknown_stage};
use crate::steps::statistics::Named;
use crate::stream::{Counter, Records, Spool, Task};

const VIA: &str = "via";

pub type Definition = Question<TwoHop, Hopping>;

parameters! {
    pub struct Hopping {}
}

/// What a job makes of each node's paths of two hops.
pub trait Gather: Algorithm {
    fn flags(&self) -> Vec<(&'static str, bool)> {
        Vec::new()
    }

    /// The reducer of `gather`.
    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<()>;
}

impl Gather for TwoHop {
    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut gatherer = Gatherer::new(task, self.exclude_direct);
        while let Some(node) = records.next_group()? {
            gatherer.each_end(&node, records, |end, betweens| match self.count {
                true => task.out.row((&node, end, betweens.len())),
                false => task.out.row((&node, end)),
            })?;
        }
        Ok(())
    }
}

impl<A: Gather> Stages<A> for Hopping {
    const OWN: &'static [(&'static str, &'static str)] = &[
        ("join", "joined the edges into paths of two hops"),
        ("gather", "gathered each node's paths"),
    ];

    fn flags(job: &Question<A, Self>) -> Vec<(&'static str, bool)> {
        job.algorithm.flags()
    }

    fn read(job: &Question<A, Self>, reading: &Reading, task: &mut Task) -> Result<()> {
        packs::read(reading, (job.algorithm.cost(), &job.algorithm.named()), task, |_, _| ())?
            .map_or(Ok(()), |block| job.solve(block, task))
    }

    fn map(
        _: &Question<A, Self>,
        stage: &str,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        if stage != "join" {
            return records.forward(&mut task.out);
        }
        let send = |block: &mut Block, task: &mut Task| {
            lists::send_neighbours(block.take(), Edges::drop_loops, true, task)
        };
        let mut block = Block::new(Cost::LISTS);
        Packs(records).pour(task, &mut block, send)?;
        send(&mut block, task)
    }

    fn reduce(
        job: &Question<A, Self>,
        stage: &str,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        match stage {
            READ => {
                while let Some(group) = records.next_group()? {
                    packs::pass_on(
                        &group,
                        (job.algorithm.cost(), &job.algorithm.named()),
                        records,
                        task,
                    )?;
                }
                Ok(())
            }
            WHOLE => {
                task.counters.add(Counter::Answered, 1);
                job.solve(plan::gather(Packs(records), job.algorithm.cost(), task)?, task)
            }
            "join" => join(&job.algorithm.named(), records, task),
            "gather" => job.algorithm.gather(records, task),
            _ => Err(unknown_stage()),
        }
    }
}

/// If any ids are named, only those nodes get their paths.
fn join(named: &Named, records: &mut Records, task: &mut Task) -> Result<()> {
    let wanted: HashSet<_> = named.iter().map(|(_, id)| id.as_bytes()).collect();
    let send = |node: &[u8], between: &[u8], ends: &[u8], task: &mut Task| {
        if wanted.is_empty() || wanted.contains(node) {
            task.out.row((node, VIA, between, ends))
        } else {
            Ok(())
        }
    };
    let (mut merger, mut targets) = (Merger::new(task), Spool::new(task));
    while let Some(node) = records.next_group()? {
        merger.add_kind(records, lists::TARGETS)?.drain_into(&mut targets)?;
        if targets.len() == 0 {
            send(&node, b"", b"", task)?;
        }
        targets.each_chunk(|chunk| send(&node, b"", chunk, task))?;
        merger
            .add_kind(records, lists::SOURCES)?
            .drain(|source| targets.each_chunk(|chunk| send(source, &node, chunk, task)))?;
    }
    Ok(())
}

/// Groups a node's two-hop paths by their end, in the reducer of `gather`.
pub struct Gatherer {
    paths: Sorter,
    betweens: Spool,
    exclude_direct: bool,
}

impl Gatherer {
    pub fn new(task: &Task, exclude_direct: bool) -> Self {
        Self { paths: Sorter::new(task.budget() / 2), betweens: Spool::new(task), exclude_direct }
    }

    /// Visits each other node two hops from the group's node, in byte order, with its go-betweens.
    pub fn each_end(
        &mut self,
        node: &[u8],
        records: &mut Records,
        mut visit: impl FnMut(&[u8], &Spool) -> Result<()>,
    ) -> Result<()> {
        while let Some(mut record) = records.next_of(VIA)? {
            let between = record.payload.text();
            if self.exclude_direct || !between.is_empty() {
                record
                    .payload
                    .run()
                    .filter(|&end| end != node)
                    .try_for_each(|end| self.paths.push(Joined((end, between))))?;
            }
        }
        let (mut current, mut is_direct) = (Vec::new(), false);
        let mut close = |end: &[u8], betweens: &mut Spool| {
            if betweens.len() > 0 {
                visit(end, betweens)?;
            }
            betweens.clear();
            Ok(())
        };
        self.paths.drain(|path| {
            let (end, between) = unjoin(path);
            if end != current {
                close(&current, &mut self.betweens)?;
                end.clone_into(&mut current);
                // A direct edge has no go-between, so it sorts first.
                is_direct = between.is_empty();
            }
            if is_direct { Ok(()) } else { self.betweens.push(between) }
        })?;
        close(&current, &mut self.betweens)
    }
}
