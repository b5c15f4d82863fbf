//! Shortest paths on the grid. Only improvements send messages.
//!
//! A state is `distance⇥goal⇥hops`. A message is a distance, and in `level` also the node that
//! offers it. Each improvement in `level` leaves `node⇥hops⇥previous` in `PART⇥5-visits`.

use anyhow::Result;

use super::distance::{self, Distance};
use super::{Search, trail};
use crate::graph::{Address, Node, id};
use crate::output::rows;
use crate::runtime::grid::Part;
use crate::runtime::packs::GraphJob;
use crate::stream::Counter;
use crate::stream::fields::record_fields;
use crate::stream::{Records, Task};

const VISITS: &str = "5-visits";

#[derive(Default)]
struct State {
    distance: Distance,
    /// What relaxing found, once the levels have begun.
    goal: Distance,
    /// The level of the last improvement.
    hops: u64,
}
record_fields!(State { distance, goal, hops });

#[derive(Clone, Default)]
struct Offer {
    distance: Distance,
    from: Vec<u8>,
}
record_fields!(Offer { distance, from });

impl Offer {
    fn take_if_better(&mut self, distance: Distance, from: &[u8]) {
        if distance.cmp(&self.distance).then_with(|| id::compare(from, &self.from)).is_lt() {
            self.distance = distance;
            from.clone_into(&mut self.from);
        }
    }
}

fn sources_in(search: &Search, part: &Part<State>) -> Vec<Node> {
    search.options.source.iter().filter_map(|id| part.names.find(id.as_bytes())).collect()
}

pub(super) fn link(search: &Search, records: &mut Records, task: &mut Task) -> Result<()> {
    task.counters.add(Counter::Round, 0);
    Part::<State>::link(search.shape(), records, task, |_, _, _| (), |part| part.save())
}

pub(super) fn relax(search: &Search, records: &mut Records, task: &mut Task) -> Result<()> {
    task.counters.add(Counter::Active, 0);
    Part::<State>::each(search.shape(), records, task, |part| {
        let mut distances: Vec<Distance> = part.states.iter().map(|state| state.distance).collect();
        sources_in(search, part)
            .into_iter()
            .for_each(|source| distances[source as usize] = Distance::ZERO);
        part.receive(|node, _, offered: Distance| {
            distances[node as usize] = offered.min(distances[node as usize])
        })?;
        let inner = part.inner_lists()?;
        let improved: Vec<Node> = inner
            .nodes()
            .filter(|&node| distances[node as usize] < part.states[node as usize].distance)
            .collect();
        part.task.counters.add(Counter::Active, improved.len() as u64);
        distance::relax(&inner, &mut distances, improved.into_iter());
        drop(inner);

        let offer = |node: Node, _: &[u8], state: &State| {
            Some(distances[node as usize]).filter(|&distance| distance < state.distance)
        };
        part.send(offer, |best: &mut Distance, distance, weight| {
            *best = distance.plus(weight).min(*best)
        })?;
        part.states
            .iter_mut()
            .zip(distances)
            .for_each(|(state, distance)| state.distance = distance);
        part.save()
    })
}

pub(super) fn level(search: &Search, records: &mut Records, task: &mut Task) -> Result<()> {
    let hops = task.aggregate(Counter::Round)?;
    task.broadcast(Counter::Round, hops.saturating_add(1));
    task.counters.add(Counter::Active, 0);
    Part::<State>::each(search.shape(), records, task, |part| {
        let mut offers = vec![Offer::default(); part.states.len()];
        if hops == 0 {
            part.states
                .iter_mut()
                .for_each(|state| state.goal = std::mem::take(&mut state.distance));
            sources_in(search, part)
                .into_iter()
                .for_each(|source| offers[source as usize].distance = Distance::ZERO);
        }
        part.receive(|node, _, offer: Offer| {
            offers[node as usize].take_if_better(offer.distance, &offer.from)
        })?;

        let mut passes_on = vec![false; offers.len()];
        for ((node, state), offer) in part.names.nodes().zip(&mut part.states).zip(offers) {
            if offer.distance < state.distance
                && (!search.relaxes() || offer.distance == state.goal)
            {
                (state.distance, state.hops) = (offer.distance, hops);
                passes_on[node as usize] = search.may_pass(hops);
                if search.wants_paths() {
                    part.outbox.send(
                        &mut part.task.out,
                        Address::new(part.number, VISITS),
                        (part.names.field(node), hops, offer.from),
                    )?;
                }
            }
        }
        part.task
            .counters
            .add(Counter::Active, passes_on.iter().map(|&passes| u64::from(passes)).sum());
        let offer = |node: Node, name: &[u8], state: &State| {
            passes_on[node as usize]
                .then(|| Offer { distance: state.distance, from: name.to_vec() })
        };
        part.send(offer, |best: &mut Offer, offer, weight| {
            best.take_if_better(offer.distance.plus(weight), &offer.from)
        })?;
        part.keep_rest()?;
        part.save()
    })
}

/// Drops the graph. What is left is rows, or with paths, the pieces for `trail`.
pub(super) fn report(search: &Search, records: &mut Records, task: &mut Task) -> Result<()> {
    Part::<State>::each(search.shape(), records, task, |part| {
        part.drop_edges()?;
        let out = &mut part.task.out;
        for (node, state) in part
            .names
            .nodes()
            .zip(&part.states)
            .filter(|&(node, _)| search.prints(part.names.name(node)))
        {
            let name = part.names.name(node);
            state.distance.check(name)?;
            match state.distance {
                distance if !search.wants_paths() => rows::send(out, (name, distance))?,
                Distance::UNREACHED => rows::send(out, (name, Distance::UNREACHED, ""))?,
                distance => trail::ask_for_row(out, name, distance, state.hops)?,
            }
        }
        while let Some(mut record) = part.records.next_of(VISITS)? {
            while !record.payload.is_empty() {
                trail::send_visit(
                    out,
                    record.payload.id()?,
                    record.payload.take()?,
                    record.payload.text(),
                )?;
            }
        }
        Ok(())
    })
}
