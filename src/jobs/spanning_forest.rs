//! The steps of `spanning-forest`.
//!
//! Its program gives each edge's ends by number. Two steps put their ids back, each by joining
//! `NUMBER⇥1-name⇥ID` with `NUMBER⇥2-edge⇥OTHER END⇥WEIGHT`.

use anyhow::{Context, Result};

use super::question::{Question, Stages};
use crate::algorithms::SpanningForest;
use crate::algorithms::spanning_forest::program::Boruvka;
use crate::base::{Fields, JOIN};
use crate::graph::weights::WeightSum;
use crate::input::Reading;
use crate::steps::program::{self, Steps, WHOLE};
use crate::steps::rows;
use crate::stream::{Records, Task};

const NAME: &str = "1-name";
const EDGE: &str = "2-edge";

pub type Definition = Question<SpanningForest, Naming>;

parameters! {
    pub struct Naming {}
}

fn steps<const MAXIMUM: bool>() -> Steps<'static, Boruvka<MAXIMUM>> {
    Steps {
        algorithm: &Boruvka(SpanningForest::COST),
        is_undirected: false,
        top: None,
        is_last: false,
    }
}

impl Stages<SpanningForest> for Naming {
    const OWN: &'static [(&'static str, &'static str)] = &[
        ("first-ends", "put the ids back on the edges' first ends"),
        ("second-ends", "put the ids back on the edges' second ends"),
        ("total", "added up the weights"),
    ];

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        let block = match job.algorithm.maximum {
            true => steps::<true>().hold_or_send(reading, task)?,
            false => steps::<false>().hold_or_send(reading, task)?,
        };
        block.map_or(Ok(()), |block| job.solve(block, task))
    }

    fn map(_: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        if !["first-ends", "total"].contains(&stage) {
            return program::map(stage, records, task);
        }
        let mut sum = WeightSum::default();
        while let Some(record) = records.any()? {
            let mut fields = record.group.split(|&byte| byte == JOIN);
            let [name, number, a, b, weight] = [(); 5].map(|()| fields.next().unwrap_or_default());
            match (stage, weight) {
                ("total", []) => {}
                ("total", _) => sum.add(Fields(weight).take()?),
                (_, []) => task.out.row((number, NAME, name))?,
                _ => task
                    .out
                    .row((number, NAME, name))
                    .and_then(|()| task.out.row((a, EDGE, b, weight)))?,
            }
        }
        if stage == "total" { task.out.row(("total", "sum", sum)) } else { Ok(()) }
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => job.solve(program::gather(SpanningForest::COST, records, task)?, task),
            "first-ends" | "second-ends" => name_ends(stage == "first-ends", records, task),
            "total" => {
                let mut sum = WeightSum::default();
                while let Some(mut record) = records.any()? {
                    sum.merge(record.payload.take()?);
                }
                task.out.row(job.algorithm.measure(sum)?)
            }
            _ if job.algorithm.maximum => steps::<true>().reduce(stage, records, task),
            _ => steps::<false>().reduce(stage, records, task),
        }
    }
}

fn name_ends(are_first: bool, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(number) = records.next_group()? {
        let name = records.next_of(NAME)?.context("some names are missing")?.payload.id()?.to_vec();
        if are_first {
            task.out.row((&number, NAME, &name))?;
        }
        while let Some(mut record) = records.next_of(EDGE)? {
            let (other, weight) = (record.payload.id()?, record.payload.id()?);
            if are_first {
                task.out.row((other, EDGE, &name, weight))?
            } else {
                rows::send(&mut task.out, (other, &name, weight))?
            }
        }
    }
    Ok(())
}
