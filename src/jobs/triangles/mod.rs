//! The steps of `triangles`, which `steps` describes.
//!
//! With `--method blocks`, a graph that does not fit is shuffled about √(m / budget) times. With
//! `--method wedges`, every pair in a node's list is a line through `sort`, whatever the budget.

mod cells;
mod close;
mod finds;
mod orient;
mod standings;
mod steps;

use anyhow::Result;

pub use self::finds::Verdicts;
pub use self::steps::{STAGES, Search};
use super::question::{Question, Stages};
use crate::algorithms::{Algorithm, Triangles};
use crate::input::Reading;
use crate::stream::{Records, Task};

pub type Definition = Question<Triangles, Finding>;

choices! {
    pub enum Method {
        /// Count in memory, a block at a time.
        Blocks = "blocks",
        /// The classic two rounds: propose pairs of neighbours, then check each against the edges.
        Wedges = "wedges",
    }
}

parameters! {
    pub struct Finding {
        /// How to find them; the result is the same.
        method: Method => "METHOD",
    }
}

fn search(job: &Definition) -> Search<'_> {
    Search {
        want: job.algorithm.want(),
        by_wedges: job.stages.method == Method::Wedges,
        schema: job.table(),
        top: job.top(),
        named: job.algorithm.named(),
    }
}

impl Stages<Triangles> for Finding {
    const OWN: &'static [(&'static str, &'static str)] = STAGES;

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        search(job).flags()
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        search(job).read(reading, task)
    }

    fn map(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        search(job).map(stage, records, task)
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        search(job).reduce(stage, records, task)
    }
}
