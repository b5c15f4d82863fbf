//! Clustering by two hops: every node sends its list to each friend, who counts its own friends
//! in what arrives. That shuffles the sum of the squared degrees.
//!
//! `read` brings together `node⇥1-out⇥id…` and `node⇥2-in⇥id…`. Its reducer writes `node⇥own⇥id…`, and
//! for each friend `friend⇥theirs⇥id…`, in chunks. `overlap` sorts the two together.

use anyhow::Result;

use crate::base::fields::{Joined, unjoin};
use crate::base::{Fields, Sorter};
use crate::graph::{Cost, Edges};
use crate::input::Reading;
use crate::jobs::triangles::Verdicts;
use crate::steps::lists::{self, Merger};
use crate::steps::plan;
use crate::stream::{Records, Spool, Task};

pub fn read(reading: &Reading, task: &mut Task) -> Result<()> {
    task.sole = false;
    let sent = plan::load_or_shuffle(reading, Cost::LISTS, task, |block, task| {
        lists::send_neighbours(block, Edges::drop_loops, true, task)
    });
    sent.map(drop)
}

pub fn send_around(directed: bool, records: &mut Records, task: &mut Task) -> Result<()> {
    let (mut merger, mut targets, mut friends) =
        (Merger::new(task), Spool::new(task), Spool::new(task));
    while let Some(node) = records.next_group()? {
        merger.add_kind(records, lists::TARGETS)?.drain_into(&mut targets)?;
        targets.each_chunk(|chunk| merger.add(Fields(chunk)))?;
        merger.add_kind(records, lists::SOURCES)?.drain_into(&mut friends)?;

        task.out.row((&node, "own", ""))?;
        friends.each_chunk(|chunk| task.out.row((&node, "own", chunk)))?;
        let sent = if directed { &targets } else { &friends };
        friends
            .each_item(|friend| sent.each_chunk(|chunk| task.out.row((friend, "theirs", chunk))))?;
    }
    Ok(())
}

pub fn count_overlap(
    directed: bool,
    mut verdicts: Verdicts,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let mut ids = Sorter::new(task.budget() / 2);
    while let Some(node) = records.next_group()? {
        // Tag each id with its kind's first letter, so that `own` sorts before `theirs`.
        while let Some(mut record) = records.next()? {
            record.payload.run().try_for_each(|id| {
                ids.push(Joined((id, record.kind.get(..1).unwrap_or_default())))
            })?;
        }
        let (mut friend, mut degree, mut arcs) = (Vec::new(), 0, 0);
        ids.drain(|item| {
            let (id, kind) = unjoin(item);
            if kind == b"o" {
                id.clone_into(&mut friend);
                degree += 1;
            } else if id == friend {
                arcs += 1;
            }
            Ok(())
        })?;
        verdicts.add(&node, (if directed { arcs } else { arcs / 2 }, degree), task)?;
    }
    verdicts.finish(task)
}
