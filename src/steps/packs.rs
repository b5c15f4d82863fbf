//! The first two steps of jobs that join edges by id instead of running a vertex program.
//!
//! If `read` cannot hold the whole graph, it sends each block as packs:
//! `ANY⇥pack⇥source⇥target…⇥⇥source…`. Every node of the block has a row.

use anyhow::Result;

use super::plan::{self, Feed, Loaded};
use super::statistics::{self, Named, Statistics};
use crate::graph::sketch::Size;
use crate::graph::{Block, Cost, Repeats, Sink, id};
use crate::stream::{Address, Outbox, Pack, Records, Task};

const PACK: &str = "pack";

/// The mapper of `read`. Returns the graph if it holds all of it. Otherwise it sends packs, and
/// calls `note_degree` for each node of each block.
pub fn read(
    feed: impl Feed,
    (cost, named): (Cost, &Named),
    task: &mut Task,
    mut note_degree: impl FnMut(&[u8], u64),
) -> Result<Option<Block>> {
    let send = |block: Block, task: &mut Task| {
        let (names, lists) =
            block.into_edge_list(task.budget())?.into_lists(Repeats::DropUnsorted, |_| ())?;
        let (in_degrees, mut outbox) = (lists.in_degrees()?, Outbox::new(task));
        // Any reducer will do, so the group only has to vary.
        let mut sent = names.nodes().next().map_or(0, |node| id::hash(names.name(node)) >> 16);
        lists.reader().each_row(lists.nodes(), |node, row| {
            let degree = row.targets.len() as u64;
            note_degree(names.name(node), degree + u64::from(in_degrees[node as usize]));
            let to = Address::new((sent >> 16) % 4096, PACK);
            sent += 1 + degree;
            let targets = row.targets.iter().map(|&target| names.field(target));
            outbox.send_row(&mut task.out, to, names.field(node), targets)
        })?;
        outbox.flush(&mut task.out)
    };
    match plan::load(feed, cost, named, task, send)? {
        Loaded::Whole(block) => Ok(Some(block)),
        Loaded::Sent(statistics) => statistics.send(task).map(|()| None),
    }
}

/// The reducer of `read`, for one group: passes its packs on, or chooses the plan from the
/// statistics and returns the graph's size.
pub fn pass_on(
    group: &[u8],
    (cost, named): (Cost, &Named),
    records: &mut Records,
    task: &mut Task,
) -> Result<Option<Size>> {
    if group == statistics::GROUP.as_bytes() {
        let size = Statistics::gather(named, records)?.sketch.size();
        return plan::choose(&size, cost, task).map(|_| Some(size));
    }
    records.pass_on(PACK, &mut task.out).map(|()| None)
}

/// The packs among a task's records.
pub struct Packs<'a>(pub &'a mut Records);

impl Feed for Packs<'_> {
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        mut make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        let mut pack = Pack::default();
        while let Some(record) = self.0.any()? {
            if record.kind == PACK.as_bytes() {
                pack.load(record.payload, sink)?;
            }
            if sink.bytes() > task.budget() {
                make_room(sink, task)?;
            }
        }
        Ok(())
    }
}
