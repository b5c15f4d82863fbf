//! Sums each node's messages as the difference between two running totals.
//!
//! Most lists are short, and the processor cannot predict where one ends. A running total passes
//! over those ends, so its loop never stalls and its cache misses overlap.

use std::ops::Range;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::layout::NODES_A_TURN;
use super::needs::Weighting;
use super::program::Program;
use crate::base::prefetch::prefetch_at;
use crate::graph::{Lists, Node, Reader, Row};

/// The totals of so many entries stay in the nearest cache.
const BLOCK: usize = 1024;
/// How many entries share a cache line.
const LINE: usize = 16;
const NODES_AHEAD: Node = 64;

/// Whether a list's messages can be summed in this way.
pub fn suit<P: Program>(program: &P) -> bool {
    P::SCHEDULE.subtract.is_some() && program.needs().weighting == Weighting::Ignored
}

/// For each turn of nodes, whether its lists lie close enough together for [`add`]. It is empty if
/// the messages do not allow subtraction.
pub fn suited_turns<P: Program>(program: &P, senders: &Lists) -> Vec<bool> {
    if !suit(program) {
        return Vec::new();
    }
    let turns = senders.nodes().into_par_iter().step_by(NODES_A_TURN).with_min_len(64);
    let turn = |first: Node| first..senders.nodes().end.min(first + NODES_A_TURN as Node);
    turns.map(|first| senders.are_packed(turn(first))).collect()
}

/// Adds the messages of their senders to the inboxes of the nodes.
#[inline(never)]
pub fn add<P: Program>(
    inbox: &mut [P::Message],
    nodes: Range<Node>,
    reader: &mut Reader,
    offers: &[P::Message],
) -> Result<()> {
    let (senders, subtract) = (reader.lists(), P::SCHEDULE.subtract.context("no subtraction")?);
    let end = senders.span(nodes.end - 1).end;
    let (mut totals, mut block) = ([P::Message::default(); BLOCK + 1], 0..0);
    let between = |totals: &[P::Message; BLOCK + 1], block: &Range<usize>, part: Range<usize>| {
        subtract(totals[part.end - block.start], totals[part.start - block.start])
    };
    for (node, sum) in nodes.zip(inbox) {
        senders.prefetch_span(node + NODES_AHEAD);
        prefetch_at(std::slice::from_ref(sum), NODES_AHEAD as usize);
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
    Ok(())
}

/// Writes the running totals of the entries' messages. An entry in a gap may be any number.
#[inline(never)]
pub fn accumulate<P: Program>(entries: Row, offers: &[P::Message], totals: &mut [P::Message]) {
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
