//! The steps of `common-friends`, which are those of [`triangles`](super::triangles).
//!
//! Unlike sending every friend list to every friend, they shuffle no more than the result.

use anyhow::Result;

use super::question::{Question, Stages};
use super::triangles::{STAGES, Search};
use crate::algorithms::{Algorithm, CommonFriends};
use crate::input::Reading;
use crate::stream::{Records, Task};

pub type Definition = Question<CommonFriends, Finding>;

parameters! {
    pub struct Finding {}
}

fn search(job: &Definition) -> Search<'_> {
    Search {
        want: job.algorithm.want(),
        by_wedges: false,
        schema: job.table(),
        top: job.top(),
        named: job.algorithm.named(),
    }
}

impl Stages<CommonFriends> for Finding {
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
