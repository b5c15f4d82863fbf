//! The steps of `toposort`, which end by ordering the rows, or else by showing a cycle.

use anyhow::{Result, ensure};

use super::question::{Question, Stages};
use crate::algorithms::Algorithm;
use crate::algorithms::Toposort;
use crate::algorithms::toposort::CycleFault;
use crate::algorithms::toposort::levels::Levels;
use crate::base::Fields;
use crate::base::fields::unjoin;
use crate::base::number::Padded;
use crate::graph::id::Ordered;
use crate::input::{Reading, list_members};
use crate::steps::program::{self, Steps, WHOLE};
use crate::steps::rows::{self, ROW};
use crate::stream::{Records, Task};

pub type Definition = Question<Toposort, Ordering>;

parameters! {
    pub struct Ordering {}
}

fn in_steps<T>(job: &Definition, work: impl FnOnce(Steps<Levels>) -> T) -> T {
    work(Steps {
        is_last: false,
        algorithm: &Levels { condense: job.algorithm.condense },
        is_undirected: false,
        top: None,
    })
}

impl Stages<Toposort> for Ordering {
    const OWN: &'static [(&'static str, &'static str)] = &[("order", "put the rows in order")];

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        in_steps(job, |steps| steps.hold_or_send(reading, task))?
            .map_or(Ok(()), |block| job.solve(block, task))
    }

    fn map(_: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            "cycle" => rows::select(records, task),
            "order" => {
                while let Some(record) = records.any()? {
                    let (node, rest) = unjoin(record.group);
                    let level = Fields(unjoin(rest).0).take()?;
                    task.out.put(Padded(level))?;
                    task.out.row((Ordered(node), ROW, node, level))?;
                }
                Ok(())
            }
            _ => program::map(stage, records, task),
        }
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => job.solve(program::gather(job.algorithm.cost(), records, task)?, task),
            "order" => {
                while records.next_group()?.is_some() {
                    records
                        .next_of(ROW)?
                        .map_or(Ok(()), |record| task.out.row(record.payload.0))?;
                }
                Ok(())
            }
            "cycle" => {
                let mut fault = CycleFault::default();
                ensure!(records.next_group()?.is_some(), "the cycle is missing");
                while let Some(mut member) = records.next()? {
                    list_members(member.payload.id()?).for_each(|id| fault.add(&id));
                }
                Err(fault.into_error().into())
            }
            _ => in_steps(job, |steps| steps.reduce(stage, records, task)),
        }
    }
}
