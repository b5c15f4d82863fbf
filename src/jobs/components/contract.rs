//! Contracts a forest that does not fit, after the small-star and large-star rounds of Kiveris
//! and others (2014).
//!
//! Every edge joins a member to a leader that comes before it in id order; a node on its own is
//! its own leader. `merge` brings each member's edges together and runs union-find on the slice.
//! `jump` gives each member its leader's leader. When neither has anything to do, each member has
//! one leader and no leader has any, so the leaders are the labels.
//!
//! | Record | Payload | Goes to the slice of |
//! |---|---|---|
//! | `SLICE⇥members` | `leader⇥member…` | the member, for `merge` |
//! | `SLICE⇥1-leaders` | `member⇥leader…` | the member, for `jump` |
//! | `SLICE⇥2-followers` | `leader⇥member…` | the leader, for `jump` |
//! | `SLICE⇥3-clashes` | a count | itself: members that `merge` found with several leaders |

use anyhow::Result;

use super::SHAPE;
use super::forest::Forest;
use crate::graph::{Address, Block, Cost, Outbox, Pack, Repeats, Sink, id};
use crate::output::rows;
use crate::runtime::grid::Part;
use crate::runtime::packs::{Held, PACK};
use crate::stream::Counter;
use crate::stream::{Fields, Output, Records, Task};

const MEMBERS: &str = "members";
const LEADERS: &str = "1-leaders";
const FOLLOWERS: &str = "2-followers";
const CLASHES: &str = "3-clashes";

/// Visits each leader and member. A leader without members is its own.
fn each_edge(mut payload: Fields, mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> {
    while !payload.is_empty() {
        let leader = payload.id()?;
        let mut members = payload.run();
        let first = members.next();
        visit(leader, first.unwrap_or(leader))?;
        if first.is_some() {
            members.try_for_each(|member| visit(leader, member))?;
        }
    }
    Ok(())
}

fn send_member(
    outbox: &mut Outbox,
    out: &mut Output,
    slices: u64,
    [leader, member]: [&[u8]; 2],
) -> Result<()> {
    outbox.send(out, Address::new(id::partition(member, slices), MEMBERS), (leader, member, ""))
}

/// The mapper of `merge`. Only the first has anything to address.
pub fn to_members(records: &mut Records, task: &mut Task) -> Result<()> {
    let slices = task.aggregate(Counter::Slices)?;
    let mut outbox = Outbox::new(task);
    while let Some(record) = records.any()? {
        if record.kind == PACK.as_bytes() {
            each_edge(record.payload, |leader, member| {
                send_member(&mut outbox, &mut task.out, slices, [leader, member])
            })?;
        } else {
            task.out.row(record.line)?;
        }
    }
    outbox.flush(&mut task.out)
}

pub fn merge(records: &mut Records, task: &mut Task) -> Result<()> {
    let slices = task.aggregate(Counter::Slices)?;
    let mut pack = Pack::default();
    Part::<()>::each_empty(SHAPE, records, task, |slice| {
        let mut clashes = 0;
        let mut block = Block::new(Cost { edge: 8, ..SHAPE.cost });
        while let Some(record) = slice.records.next_of(MEMBERS)? {
            pack.load(record.payload, false, &mut block)?;
            if block.bytes() > slice.task.overflow_size() {
                // A member's edges may be on both sides of the cut.
                clashes += 1 + unite(block.take(), slices, slice)?;
            }
        }
        clashes += unite(block, slices, slice)?;
        if clashes > 0 { slice.task.out.row((slice.number, CLASHES, clashes)) } else { Ok(()) }
    })
}

/// Sends the block's forest on, and returns how many of its edges gave a member another leader.
fn unite(block: Block, slices: u64, slice: &mut Part<()>) -> Result<u64> {
    let mut leader_of = vec![None; block.names.len()];
    let clashes = block
        .edges
        .ends
        .iter()
        .filter(|&&[leader, member]| *leader_of[member as usize].get_or_insert(leader) != leader)
        .count();
    drop(leader_of);
    let mut forest = Forest::new(SHAPE.cost);
    *forest.names_mut() = block.names;
    forest.add(&{ block.edges }.ends, &[]);

    let (names, members) = forest.take_block().into_lists(Repeats::Keep);
    let has_leader = members.in_degrees();
    let out = &mut slice.task.out;
    for leader in names.nodes().filter(|&node| has_leader[node as usize] == 0) {
        let to = Address::new(id::partition(names.name(leader), slices), FOLLOWERS);
        slice.outbox.send_edges(
            out,
            to,
            names.field(leader),
            (&names, members.targets(leader), &[]),
        )?;
        for &member in members.targets(leader) {
            let to = Address::new(id::partition(names.name(member), slices), LEADERS);
            slice.outbox.send(out, to, (names.field(member), names.field(leader), ""))?;
        }
    }
    Ok(clashes as u64)
}

pub fn jump(records: &mut Records, task: &mut Task) -> Result<()> {
    let slices = task.aggregate(Counter::Slices)?;
    let (mut pack, mut active) = (Pack::default(), 0_u64);
    Part::<()>::each_empty(SHAPE, records, task, |slice| {
        let mut known = Block::default();
        let mut leader_of = Vec::new();
        while let Some(record) = slice.records.next_of(LEADERS)? {
            pack.load(record.payload, false, &mut known)?;
            leader_of.extend(leader_of.len() as u32..known.names.len() as u32);
            for [member, leader] in known.edges.ends.drain(..) {
                let best = &mut leader_of[member as usize];
                if id::compare(known.names.name(leader), known.names.name(*best)).is_lt() {
                    *best = leader;
                }
            }
        }
        while let Some(record) = slice.records.next_of(FOLLOWERS)? {
            each_edge(record.payload, |leader, member| {
                let above = known
                    .names
                    .find(leader)
                    .map_or(leader, |node| known.names.name(leader_of[node as usize]));
                active += u64::from(above != leader);
                send_member(slice.outbox, &mut slice.task.out, slices, [above, member])
            })?;
        }
        while let Some(mut record) = slice.records.next_of(CLASHES)? {
            active = active.saturating_add(record.payload.take()?);
        }
        Ok(())
    })?;
    task.counters.add(Counter::Active, active);
    Ok(())
}

/// The mapper of `rows`. A leader labels itself, as often as it turns up.
pub fn to_rows(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut previous = Vec::new();
    while let Some(record) = records.any()? {
        each_edge(record.payload, |leader, member| {
            if leader != previous {
                leader.clone_into(&mut previous);
                rows::send(&mut task.out, (leader, leader))?;
            }
            rows::send(&mut task.out, (member, leader))
        })?;
    }
    Ok(())
}
