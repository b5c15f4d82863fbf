//! Takes in a partition's messages.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use foldhash::HashMap;

use super::parcels::{self, MESSAGES, NO_SUCH_NODE, at};
use super::post;
use crate::base::{Sorter, workers};
use crate::graph::Node;
use crate::runtime::frontier::Frontier;
use crate::runtime::{Mode, Program};
use crate::stream::records::Record;
use crate::stream::{Counter, Records, Task};

/// Each cell of grouped messages covers 2 to this power of nodes, so that its groups fit the cache.
pub fn cell_bits(task: &Task) -> Result<u32> {
    Ok(task.aggregate(Counter::Partitions)?.max(1).ilog2().min(24) + 6)
}

pub fn receive<P: Program>(
    program: &P,
    (global, states): (&P::Global, &[P::State]),
    records: &mut Records,
    task: &Task,
) -> Result<Frontier<P>> {
    let mut frontier = Frontier::new(program, states.len());
    deliver(&mut frontier, records, task)?;
    if P::SCHEDULE.mode != Mode::Grouped {
        return Ok(frontier);
    }
    let state_of = |node: Node| states.get(node as usize).context(NO_SUCH_NODE);
    let listens = |node| Ok((P::SCHEDULE.listens)(program, global, state_of(node)?));
    let bits = cell_bits(task)?;
    let inboxes: Vec<_> = frontier.inbox.chunks_mut(1 << bits).map(Mutex::new).collect();
    let groupers = Grouper::<P>::hire(task).map(|grouper| (grouper, ()));
    each_cell(groupers, records, listens, |cell, grouper, ()| {
        let mut inbox = workers::lock(inboxes.get(cell as usize).context(NO_SUCH_NODE)?)?;
        grouper.drain(|node, group| {
            let (state, held) = (state_of(node)?, at(&mut inbox, node ^ (cell as Node) << bits)?);
            let merit = |group: &P::Message| (P::SCHEDULE.merit)(program, global, state, group);
            if *held == P::Message::default() || merit(&group) > merit(held) {
                *held = group;
            }
            Ok(())
        })
    })?;
    Ok(frontier)
}

/// Takes in the messages that are not grouped. All threads unpack them.
pub fn deliver<P: Program>(
    frontier: &mut Frontier<P>,
    records: &mut Records,
    task: &Task,
) -> Result<()> {
    let (nodes, frontier) = (frontier.inbox.len(), Mutex::new(frontier));
    let at_once = nodes.min(1 << 12);
    let hand_over = |batch: &mut Vec<(Node, P::Message)>| {
        let mut frontier = workers::lock(&frontier)?;
        batch.drain(..).for_each(|(node, message)| frontier.deliver(node, message));
        Ok(())
    };
    let mut batches = vec![Vec::new(); post::threads(task)];
    parcels::in_turns(&mut batches, records, MESSAGES, |own, record| {
        // On the stack, the batch's length stays apart from those of the other threads.
        let mut batch = std::mem::take(own);
        parcels::each_value_of(record, |node, message| {
            ensure!((node as usize) < nodes, NO_SUCH_NODE);
            batch.push((node, message));
            if batch.len() < at_once { Ok(()) } else { hand_over(&mut batch) }
        })?;
        *own = batch;
        hand_over(own)
    })
}

/// Groups the messages of the nodes that listen, a cell at a time, and has `finish` drain each cell.
/// Each grouper comes with whatever else its thread needs for that.
pub fn each_cell<P: Program, W: Send>(
    groupers: impl Iterator<Item = (Grouper<P>, W)> + Send,
    records: &mut Records,
    listens: impl Fn(Node) -> Result<bool> + Sync,
    finish: impl Fn(u64, &mut Grouper<P>, &mut W) -> Result<()> + Sync,
) -> Result<()> {
    if parcels::next_cell(records, MESSAGES)?.is_none() {
        return Ok(());
    }
    let records = Mutex::new(records);
    workers::each(groupers, |(mut grouper, mut own)| {
        while let Some(cell) = parcels::take_numbered(&records, MESSAGES, grouper.room, |record| {
            grouper.add(record, &listens)
        })? {
            finish(cell, &mut grouper, &mut own)?;
        }
        Ok(())
    })
}

/// Combines each node's messages by key. If a hub has more groups than fit, they spill to a sorter.
#[repr(align(128))]
pub struct Grouper<P: Program> {
    groups: HashMap<(Node, u64), P::Message>,
    sorter: Sorter,
    /// The bytes that the groups may take, and also the records that wait to be read.
    room: usize,
}

impl<P: Program> Grouper<P> {
    pub fn hire(task: &Task) -> impl Iterator<Item = Self> + use<P> {
        let (count, budget) = (post::threads(task), task.budget());
        (0..count).map(move |_| Self {
            groups: HashMap::default(),
            sorter: Sorter::new(budget / 4 / count).on_one_thread(),
            room: budget.max(4 << 20) / 16 / count,
        })
    }

    fn add(&mut self, record: Record, listens: &impl Fn(Node) -> Result<bool>) -> Result<()> {
        let most = self.room / size_of::<((Node, u64), P::Message)>();
        // A node's messages follow each other.
        let mut last = None;
        parcels::each_value_of(record, |node, message: P::Message| {
            if last.is_none_or(|(last, _)| last != node) {
                last = Some((node, listens(node)?));
            }
            if last == Some((node, true)) {
                let group = self.groups.entry((node, (P::SCHEDULE.key)(&message)));
                group.and_modify(|group| *group = P::combine(*group, message)).or_insert(message);
            }
            if self.groups.len() > most { self.spill() } else { Ok(()) }
        })
    }

    fn spill(&mut self) -> Result<()> {
        self.groups.drain().try_for_each(|group| self.sorter.push(postcard::to_stdvec(&group)?))
    }

    pub fn drain(&mut self, mut visit: impl FnMut(Node, P::Message) -> Result<()>) -> Result<()> {
        if self.sorter.is_empty() {
            return self.groups.drain().try_for_each(|((node, _), group)| visit(node, group));
        }
        self.spill()?;
        let mut open: Option<((Node, u64), P::Message)> = None;
        self.sorter.drain(|item| {
            let (place, message) = postcard::from_bytes(item)?;
            if let Some((_, group)) = open.as_mut().filter(|(last, _)| *last == place) {
                *group = P::combine(*group, message);
                return Ok(());
            }
            open.replace((place, message)).map_or(Ok(()), |((node, _), group)| visit(node, group))
        })?;
        open.map_or(Ok(()), |((node, _), group)| visit(node, group))
    }
}
