//! Sums each node's messages as the difference between two running totals.
//!
//! Most lists are short, and the processor cannot predict where one ends. A running total passes
//! over those ends, so its loop never stalls and its cache misses overlap.

use std::ops::Range;

use anyhow::Result;

use super::program::Program;
use crate::base::prefetch::prefetch_at;
use crate::graph::{Lists, Node, Reader, Row};

/// The totals of so many entries stay in the nearest cache.
const BLOCK: usize = 1024;
/// How many entries share a cache line.
const LINE: usize = 16;

/// Adds the messages of their senders to the inboxes of the nodes, ignoring any weights. Returns
/// false, having done nothing, if the messages cannot be subtracted or the lists lie far apart.
#[inline(never)]
pub fn try_add<P: Program>(
    inbox: &mut [P::Message],
    nodes: Range<Node>,
    (senders, reader): (&Lists, &mut Reader),
    offers: &[P::Message],
) -> Result<bool> {
    let Some(subtract) = P::SCHEDULE.subtract else { return Ok(false) };
    if !senders.are_packed(nodes.clone()) {
        return Ok(false);
    }
    let end = senders.span(nodes.end - 1).end;
    let (mut totals, mut block) = ([P::Message::default(); BLOCK + 1], 0..0);
    let between = |totals: &[P::Message; BLOCK + 1], block: &Range<usize>, part: Range<usize>| {
        subtract(totals[part.end - block.start], totals[part.start - block.start])
    };
    for (node, sum) in nodes.zip(inbox) {
        let mut rest = senders.span(node);
        if block.start <= rest.start && rest.end <= block.end {
            *sum = P::combine(*sum, between(&totals, &block, rest));
            continue;
        }
        while !rest.is_empty() {
            if block.contains(&rest.start) {
                let part = rest.start..rest.end.min(block.end);
                rest.start = part.end;
                *sum = P::combine(*sum, between(&totals, &block, part));
                continue;
            }
            let wanted = rest.start..end.max(rest.end);
            block = wanted.start..wanted.end.min(wanted.start + BLOCK);
            accumulate::<P>(reader.entries(block.clone(), wanted.end)?, offers, &mut totals[1..]);
        }
    }
    Ok(true)
}

/// Writes the running totals of the entries' messages. An entry in a gap may be any number.
#[inline(never)]
fn accumulate<P: Program>(entries: Row, offers: &[P::Message], totals: &mut [P::Message]) {
    let mut total = P::Message::default();
    let mut add = |sender: Node| {
        total = offers.get(sender as usize).map_or(total, |&offer| P::combine(total, offer));
        total
    };
    let lines =
        entries.targets.as_chunks::<LINE>().0.iter().zip(entries.ahead.as_chunks::<LINE>().0);
    let mut done = 0;
    for ((senders, ahead), totals) in lines.zip(totals.as_chunks_mut::<LINE>().0) {
        prefetch_at(senders, BLOCK);
        for at in 0..LINE {
            prefetch_at(offers, ahead[at] as usize);
            totals[at] = add(senders[at]);
        }
        done += LINE;
    }
    for (&sender, total) in entries.targets.iter().zip(totals).skip(done) {
        *total = add(sender);
    }
}
