//! The steps of `clustering`: those of [`triangles`](super::triangles), or those in `friend_lists`.

mod friend_lists;

use anyhow::Result;

use super::question::{Question, Stages};
use super::triangles::{STAGES, Search};
use crate::algorithms::{Algorithm, Clustering};
use crate::input::Reading;
use crate::steps::program::READ;
use crate::stream::{Records, Task};

pub type Definition = Question<Clustering, Finding>;

choices! {
    pub enum Method {
        /// From the triangles at each node.
        Triangles = "triangles",
        /// Every node sends its friend list to each friend.
        TwoHop = "two-hop",
    }
}

parameters! {
    pub struct Finding {
        /// How to count; the result is the same.
        method: Method => "METHOD",
    }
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

impl Stages<Clustering> for Finding {
    const OWN: &'static [(&'static str, &'static str)] = STAGES;

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        [search(job).flags(), vec![("two-hop", job.stages.method == Method::TwoHop)]].concat()
    }

    fn answers_alone(job: &Definition) -> bool {
        job.stages.method == Method::Triangles
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        match job.stages.method {
            Method::Triangles => search(job).read(reading, task),
            Method::TwoHop => friend_lists::read(reading, task),
        }
    }

    fn map(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        search(job).map(stage, records, task)
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let (search, directed) = (search(job), job.algorithm.want().is_directed());
        match (stage, job.stages.method) {
            (READ, Method::TwoHop) => friend_lists::send_around(directed, records, task),
            ("overlap", _) => {
                friend_lists::count_overlap(directed, search.verdicts(task), records, task)
            }
            _ => search.reduce(stage, records, task),
        }
    }
}
