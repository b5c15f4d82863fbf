//! Builds the edges between merged nodes. One superstep drafts them, and the next adds up their repeats.

use std::sync::Mutex;

use anyhow::{Context, Result};

use super::dealer::Dealer;
use super::inbox::{self, Grouper};
use super::merging::Merger;
use super::parcels::{Cell, DRAFTS, EDGES, NO_SUCH_NODE, place_of};
use super::post::{self, Post};
use crate::runtime::{Program, Weighting};
use crate::stream::{Records, Task};

/// Turns each group of messages into an edge.
pub fn draft<P: Program>(
    states: &[P::State],
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (mut dealers, groupers) = (Dealer::for_threads(DRAFTS, task)?, Grouper::<P>::hire(task));
    let out = Mutex::new(&mut task.out);
    let finish = |_, grouper: &mut Grouper<P>, dealer: &mut &mut Dealer| {
        grouper.drain(|node, group| {
            let state = states.get(node as usize).context(NO_SUCH_NODE)?;
            let [(partition, target), (other, sender)] =
                [(P::SCHEDULE.merged_into)(state), (P::SCHEDULE.key)(&group)].map(place_of);
            if (partition, target) == (other, sender) {
                return Ok(());
            }
            let (cell, weight) =
                (Cell { partition, is_second: true }, (P::SCHEDULE.weight)(&group));
            dealer.deal(&mut &out, (other, sender), (cell, target), Some(weight))
        })
    };
    inbox::each_cell(groupers.zip(&mut dealers), records, |_| Ok(true), finish)?;
    dealers.iter_mut().try_for_each(|dealer| dealer.flush(&mut task.out))
}

/// Turns the drafts of a partition with so many nodes into its contracted edges.
pub fn finish(partition: u64, nodes: usize, records: &mut Records, task: &mut Task) -> Result<()> {
    let merger = Merger::new(nodes, Weighting::Whole, task)?;
    let (mut posts, out) = (Post::for_threads(EDGES, task), Mutex::new(&mut task.out));
    merger.each_band(&mut posts, (records, DRAFTS), |edges, band, lists| {
        let to = (partition, Some(band.cell.number()));
        lists.reader().each_row(lists.nodes(), |place, list| {
            edges.send_list(&mut &out, to, band.target(place), list)
        })
    })?;
    post::flush_all(&mut posts, &mut task.out)
}
