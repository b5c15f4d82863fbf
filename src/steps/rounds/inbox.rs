//! Takes in a partition's messages.

use anyhow::{Context, Result};
use foldhash::HashMap;

use super::parcels::{self, MESSAGES, NO_SUCH_NODE, at};
use crate::base::Sorter;
use crate::graph::Node;
use crate::runtime::Program;
use crate::runtime::frontier::Frontier;
use crate::stream::{Records, Task};

pub fn receive<P: Program>(
    program: &P,
    (global, states): (&P::Global, &mut [P::State]),
    records: &mut Records,
    task: &Task,
) -> Result<Frontier<P>> {
    let mut frontier = Frontier::new(program, states.len());
    parcels::each_value(records, MESSAGES, |node, message| {
        at(states, node)?;
        frontier.deliver(node, message);
        Ok(())
    })?;
    let state_of = |node: Node| states.get(node as usize).context(NO_SUCH_NODE);
    let listens = |node| Ok((P::SCHEDULE.listens)(program, global, state_of(node)?));
    each_group::<P>(records, task.budget(), listens, |node, group| {
        let (state, held) = (state_of(node)?, &mut frontier.inbox[node as usize]);
        let merit = |group: &P::Message| (P::SCHEDULE.merit)(program, global, state, group);
        if *held == P::Message::default() || merit(&group) > merit(held) {
            *held = group;
        }
        Ok(())
    })?;
    Ok(frontier)
}

/// Combines the messages of each node that `listens`, by key. They arrive in cells of a few nodes, so
/// that the table stays in the cache. If a hub has more groups than fit in memory, they spill to a
/// sorter.
pub fn each_group<P: Program>(
    records: &mut Records,
    budget: usize,
    listens: impl Fn(Node) -> Result<bool>,
    mut visit: impl FnMut(Node, P::Message) -> Result<()>,
) -> Result<()> {
    let room = budget.max(4 << 20) / 16 / size_of::<((Node, u64), P::Message)>();
    let (mut groups, mut sorter) = (HashMap::default(), Sorter::new(budget / 4));
    while let Some((kind, _)) = parcels::next_cell(records, MESSAGES)? {
        let mut has_overflowed = false;
        parcels::each_value(records, kind, |node, message: P::Message| {
            if !listens(node)? {
                return Ok(());
            }
            let group = groups.entry((node, (P::SCHEDULE.key)(&message)));
            group.and_modify(|group| *group = P::combine(*group, message)).or_insert(message);
            has_overflowed |= groups.len() > room;
            if groups.len() > room { spill::<P>(&mut groups, &mut sorter) } else { Ok(()) }
        })?;
        if has_overflowed {
            spill::<P>(&mut groups, &mut sorter)?;
            merge::<P>(&mut sorter, &mut visit)?;
        }
        groups.drain().try_for_each(|((node, _), group)| visit(node, group))?;
    }
    Ok(())
}

fn spill<P: Program>(groups: &mut HashMap<(Node, u64), P::Message>, to: &mut Sorter) -> Result<()> {
    groups.drain().try_for_each(|group| to.push(postcard::to_stdvec(&group)?))
}

fn merge<P: Program>(
    sorter: &mut Sorter,
    mut visit: impl FnMut(Node, P::Message) -> Result<()>,
) -> Result<()> {
    let mut open: Option<((Node, u64), P::Message)> = None;
    sorter.drain(|item| {
        let (place, message) = postcard::from_bytes(item)?;
        if let Some((_, group)) = open.as_mut().filter(|(last, _)| *last == place) {
            *group = P::combine(*group, message);
            return Ok(());
        }
        open.replace((place, message)).map_or(Ok(()), |((node, _), group)| visit(node, group))
    })?;
    open.map_or(Ok(()), |((node, _), group)| visit(node, group))
}
