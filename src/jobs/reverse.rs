//! The one step of `reverse`, which is that of [`adjacency`] on edges turned round in the mapper.

use anyhow::Result;

use super::adjacency::{self, Listing};
use super::question::{Question, Stages};
use crate::algorithms::Reverse;
use crate::graph::Side;
use crate::input::Reading;
use crate::stream::{Records, Task};

pub type Definition = Question<Reverse, Listing>;

impl Stages<Reverse> for Listing {
    const IS_ONE_PIPE: bool = true;

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        adjacency::hold_or_send(Side::In, reading, task)?
            .map_or(Ok(()), |block| job.solve(block, task))
    }

    fn reduce(_: &Definition, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        adjacency::merge(None, records, task)
    }
}
