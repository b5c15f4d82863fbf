//! Builds the edges between merged nodes. One superstep drafts them, and the next adds up their repeats.

use std::sync::Mutex;

use anyhow::{Context, Result};

use super::inbox::{self, Grouper};
use super::merging::CellReader;
use super::parcels::{self, Cell, DRAFTS, EDGES, NO_SUCH_NODE, place_of};
use super::post::Post;
use crate::base::workers;
use crate::graph::{Repeats, Row};
use crate::runtime::{Program, Weighting};
use crate::stream::{Records, Task};

/// Turns each group of messages into an edge.
pub fn draft<P: Program>(
    states: &[P::State],
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (mut groupers, mut drafts) = (Grouper::<P>::hire(task), Post::new(DRAFTS, task));
    let shared = Mutex::new((&mut drafts, &mut task.out));
    let finish = |_, grouper: &mut Grouper<P>| {
        let (drafts, out) = &mut *workers::lock(&shared)?;
        grouper.drain(|node, group| {
            let state = states.get(node as usize).context(NO_SUCH_NODE)?;
            let [(partition, target), (other, sender)] =
                [(P::SCHEDULE.merged_into)(state), (P::SCHEDULE.key)(&group)].map(place_of);
            if (partition, target) == (other, sender) {
                return Ok(());
            }
            let to = (other, Cell { partition, is_second: true }.number());
            drafts.send_list(*out, to, target, Row::new(&[sender], &[(P::SCHEDULE.weight)(&group)]))
        })
    };
    inbox::each_cell(&mut groupers, records, |_| Ok(true), finish)?;
    drafts.flush(&mut task.out)
}

/// Turns the drafts of a partition with so many nodes into its contracted edges.
pub fn finish(partition: u64, nodes: usize, records: &mut Records, task: &mut Task) -> Result<()> {
    let (reader, mut edges) =
        (CellReader::new(nodes, Weighting::Whole, task), Post::new(EDGES, task));
    while let Some((kind, cell)) = parcels::next_cell(records, DRAFTS)? {
        let (targets, drafts) = reader.read_all(&kind, records)?;
        let lists = drafts.into_lists(targets, Repeats::Sum, &|_| ())?;
        lists.reader().each_row(lists.nodes(), |target, list| {
            edges.send_list(&mut task.out, (partition, Some(cell)), target, list)
        })?;
    }
    edges.flush(&mut task.out)
}
