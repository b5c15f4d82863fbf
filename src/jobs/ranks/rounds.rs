//! PageRank on the grid, a step for each round.
//!
//! A state is `rank⇥bin⇥outflow`, and a message is the rank that a cell sends a node. What all
//! parts must know travels in counters: `nodes`, `round`, `sunk` and `change`.

use anyhow::Result;

use super::arithmetic::{Fraction, Outflow, Update, WeightSum, first_rank, printed, share};
use super::{Ranking, Stop, offer};
use crate::output::rows;
use crate::output::top::Top;
use crate::runtime::grid::Part;
use crate::runtime::packs::GraphJob;
use crate::stream::Counter;
use crate::stream::fields::record_fields;
use crate::stream::{Records, Task};

struct State {
    rank: u64,
    outflow: Outflow,
}
record_fields!(State { rank, outflow });

pub fn link(ranking: &Ranking, records: &mut Records, task: &mut Task) -> Result<()> {
    for counter in [Counter::Round, Counter::Sunk, Counter::Change] {
        task.counters.add(counter, 0);
    }
    task.broadcast(Counter::Rounds, ranking.most_rounds().saturating_add(1).min(i64::MAX as u64));
    let note = |(edges, sum): &mut (u64, WeightSum), count: usize, weights: &[f64]| {
        *edges += count as u64;
        weights.iter().for_each(|&weight| sum.add(weight));
    };
    Part::link(ranking.shape(), records, task, note, |part| {
        part.save_as(|(edges, sum), _| State {
            rank: 0,
            outflow: if ranking.weighted { sum.outflow() } else { Outflow::of_edges(*edges) },
        })
    })
}

/// Step k of these makes the ranks after k rounds, and sends the messages for the next. A change
/// is known only once all parts have reported it, so a tolerance is met one step later.
pub fn round(ranking: &Ranking, records: &mut Records, task: &mut Task) -> Result<()> {
    let (nodes, round) = (task.aggregate(Counter::Nodes)?, task.aggregate(Counter::Round)?);
    let update = Update::new(ranking, nodes, task.aggregate(Counter::Sunk)?);
    let was_done = round > 0 && ranking.is_done(round - 1, task.aggregate(Counter::Change)?)?;
    let is_last = was_done || matches!(ranking.stop, Stop::After(rounds) if round >= rounds);
    let mut top = ranking.top.map(|count| Top::new(count, task));
    let (mut sunk, mut change) = (0_u64, 0_u64);

    Part::<State>::each(ranking.shape(), records, task, |part| {
        if round == 0 {
            part.states.iter_mut().for_each(|state| state.rank = first_rank(nodes));
        } else if !was_done {
            change = change.saturating_add(advance(ranking, part, update)?);
        }
        if is_last {
            part.drop_edges()?;
            return part.names.nodes().zip(&part.states).try_for_each(
                |(node, state)| match &mut top {
                    Some(top) => offer(top, part.names.name(node), state.rank),
                    None => rows::send(
                        &mut part.task.out,
                        (part.names.field(node), printed(state.rank)),
                    ),
                },
            );
        }
        let sinks = part.states.iter().filter(|state| state.outflow.is_sink());
        sunk = sinks.fold(sunk, |sunk, state| sunk.saturating_add(state.rank));
        if ranking.weighted {
            part.send(
                |_, _, state| Some((state.rank, state.outflow)),
                |sum: &mut u64, (rank, outflow), weight| {
                    *sum = sum.wrapping_add(Fraction::new(outflow.part(weight)).of(*rank));
                },
            )?;
        } else {
            part.send(
                |_, _, state| Some(share(state.rank, state.outflow.edges())),
                |sum: &mut u64, share, _| *sum = sum.wrapping_add(*share),
            )?;
        }
        part.save()
    })?;

    task.broadcast(Counter::Round, round.saturating_add(1));
    task.broadcast(Counter::Active, (!is_last).into());
    task.counters.add(Counter::Sunk, sunk);
    task.counters.add(Counter::Change, change);
    top.map_or(Ok(()), |top| top.send(&mut task.out))
}

/// Gives the part's nodes their next ranks, and returns the summed change.
fn advance(ranking: &Ranking, part: &mut Part<State>, update: Update) -> Result<u64> {
    let mut received = vec![(0_u64, ranking.favoured.is_empty()); part.states.len()];
    for node in ranking.favoured.iter().filter_map(|id| part.names.find(id.as_bytes())) {
        received[node as usize].1 = true;
    }
    part.receive(|node, _, rank: u64| {
        received[node as usize].0 = received[node as usize].0.wrapping_add(rank)
    })?;
    let changes = part.states.iter_mut().zip(received).map(|(state, (received, takes_jumps))| {
        let next = update.rank(received, takes_jumps);
        next.abs_diff(std::mem::replace(&mut state.rank, next))
    });
    Ok(changes.fold(0, u64::saturating_add))
}
