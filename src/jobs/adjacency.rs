//! The one step of `adjacency`, which `reverse` and `costars` share.
//!
//! A mapper sends each node's list in its block, as `node⇥id⇥id…` in chunks. The reducer merges a
//! node's chunks, spilling past its budget, and only there does a long list become one line.

use anyhow::Result;

use super::question::{Question, Stages};
use crate::algorithms::Adjacency;
use crate::graph::id::{ListKey, Listed};
use crate::graph::{Block, Cost, Repeats, Side};
use crate::input::Reading;
use crate::steps::lists::{self, Merger};
use crate::steps::plan::{self, Feed};
use crate::stream::{Records, Task};

pub type Definition = Question<Adjacency, Listing>;

parameters! {
    pub struct Listing {}
}

impl Stages<Adjacency> for Listing {
    const IS_ONE_PIPE: bool = true;

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        vec![("chunks", job.algorithm.chunk.is_some())]
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        hold_or_send(Side::Out, reading, task)?.map_or(Ok(()), |block| job.solve(block, task))
    }

    fn reduce(job: &Definition, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        merge(job.algorithm.chunk, records, task)
    }
}

pub fn hold_or_send(side: Side, feed: impl Feed, task: &mut Task) -> Result<Option<Block>> {
    let cost = Cost { only_lists: task.sole.then_some(side), ..Cost::LISTS };
    plan::load_or_shuffle(feed, cost, task, |block, task| {
        let (names, lists) = block
            .into_edge_list(task.budget())?
            .into_lists(Repeats::Drop, |edges| side.arrange(edges))?;
        lists::send_all((&names, &lists), task, |node| Some(ListKey(names.name(node))))
    })
}

/// A row has at most `chunk` ids.
pub fn merge(chunk: Option<usize>, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut merger = Merger::new(task);
    while let Some(key) = records.next_group()? {
        merger.add_group(records)?;
        task.out.put((&key, ""))?;
        let mut in_row = 0;
        merger.drain(|id| {
            if Some(in_row) == chunk {
                task.out.row("")?;
                task.out.put((&key, ""))?;
                in_row = 0;
            } else if in_row > 0 {
                task.out.put(",")?;
            }
            in_row += 1;
            task.out.put(Listed(id))
        })?;
        task.out.row("")?;
    }
    Ok(())
}
