//! The edges of a graph that one task holds, laid out for a program.

use std::sync::Mutex;

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use super::messages::Groups;
use super::program::{Direction, Program, Schedule, Weighting};
use crate::base::prefetch::prefetch_at;
use crate::base::workers;
use crate::graph::store::EdgeBuffer;
use crate::graph::weights::{Outflow, Scale, WeightSum};
use crate::graph::{Edges, Graph, Lists, Names, Node, Repeats};

pub const NODES_A_TURN: usize = 1024;

pub struct Layout {
    /// For each node, the nodes that it pulls from or pushes to. The input edges come first, then
    /// the reversed or contracted ones.
    pub lists: Vec<Lists>,
}

/// Each node's degree, and for a reversible program its in-degree.
pub type Degrees = [Vec<u32>; 2];

impl Layout {
    pub fn new<P: Program>(program: &P, mut graph: Graph) -> Result<(Names, Self, Degrees)> {
        let pulls = P::SCHEDULE != Schedule::Frontier;
        let places = program.compares_ids().then(|| graph.number_in_id_order());
        let outflows = match program.weighting() {
            Weighting::Shares => outflows(&graph, places.as_deref())?,
            _ => Vec::new(),
        };
        let scale = (program.weighting() == Weighting::Whole).then(|| scale(&graph)).transpose()?;
        let repeats = match program.weighting() {
            Weighting::Whole => Repeats::Sum,
            // A repeated message is harmless to a monotone search, and cheaper than removing
            // repeats.
            Weighting::Ignored if !program.is_monotone() => Repeats::DropUnsorted,
            _ => Repeats::Keep,
        };
        let (names, lists) = graph.into_lists(repeats, |edges: &mut Edges| {
            places.iter().for_each(|places| edges.renumber(places));
            scale.iter().for_each(|scale| scale.apply(&mut edges.weights));
            if !outflows.is_empty() {
                edges.weights.par_iter_mut().zip(&edges.ends).for_each(|(weight, [source, _])| {
                    *weight = outflows[*source as usize].share(*weight);
                });
            }
            match P::DIRECTION {
                Direction::Forward | Direction::Reversible if pulls => edges.reverse(),
                Direction::Forward | Direction::Reversible => {}
                Direction::Either => edges.ignore_direction(),
                Direction::Both => edges.mirror_with_tags(),
            }
        })?;
        let reversed =
            (P::DIRECTION == Direction::Reversible).then(|| lists.reversed()).transpose()?;
        let degrees = match &reversed {
            Some(reversed) if pulls => [lengths(reversed), lengths(&lists)],
            Some(reversed) => [lengths(&lists), lengths(reversed)],
            None if program.weighting() == Weighting::Shares => {
                [outflows.iter().map(|outflow| u32::from(!outflow.is_zero())).collect(), Vec::new()]
            }
            None if pulls && P::DIRECTION == Direction::Forward => {
                [lists.in_degrees()?, Vec::new()]
            }
            None => [lengths(&lists), Vec::new()],
        };
        Ok((names, Self { lists: [lists].into_iter().chain(reversed).collect() }, degrees))
    }

    /// See [`Next::Contract`](super::program::Next::Contract).
    pub fn contract<P: Program>(
        &mut self,
        set: usize,
        states: &[P::State],
        offers: &[P::Message],
    ) -> Result<()> {
        let (lists, room) = (&self.lists[set], self.lists[set].room());
        let mut all = EdgeBuffer::default();
        room.map_or(Ok(()), |_| all.spill())?;
        let all = Mutex::new(all);
        let hand_in = |edges: &mut Edges| {
            all.lock()
                .map_err(|_| anyhow!("another thread failed"))?
                .add(&edges.ends, &edges.weights);
            edges.clear();
            anyhow::Ok(())
        };
        let mut makers = workers::hire(|| (lists.reader(), Groups::<P>::new(), Edges::default()));
        let turns = lists.nodes().step_by(NODES_A_TURN);
        workers::in_turns(&mut makers, turns, |(reader, groups, edges), first| {
            reader.each_row((first..lists.nodes().end).take(NODES_A_TURN), |node, senders| {
                let own = P::merged_into(&states[node as usize]);
                for group in groups.of(senders, offers).iter().filter(|group| P::key(group) != own)
                {
                    edges.ends.push([own as Node, P::key(group) as Node]);
                    edges.weights.push(P::weight(group));
                }
                if edges.len() < 4 * NODES_A_TURN { Ok(()) } else { hand_in(edges) }
            })?;
            hand_in(edges)
        })?;
        drop(makers);
        self.lists.truncate(1);
        let edges = all
            .into_inner()
            .map_err(|_| anyhow!("another thread failed"))?
            .close(room.unwrap_or(0))?;
        self.lists.push(edges.into_lists(states.len(), Repeats::Sum, &|_| ())?);
        Ok(())
    }
}

fn lengths(lists: &Lists) -> Vec<u32> {
    lists.nodes().map(|node| lists.degree(node).try_into().unwrap_or(u32::MAX)).collect()
}

fn outflows(graph: &Graph, places: Option<&[Node]>) -> Result<Vec<Outflow>> {
    const LOOK_AHEAD: usize = 32;
    let mut sums = vec![WeightSum::default(); graph.names.len()];
    let place = |[source, _]: [Node; 2]| places.map_or(source, |all| all[source as usize]) as usize;
    graph.each_chunk(|edges| {
        for (at, (&ends, &weight)) in edges.ends.iter().zip(&edges.weights).enumerate() {
            edges.ends.get(at + LOOK_AHEAD).inspect(|&&later| prefetch_at(&sums, place(later)));
            sums[place(ends)].add(weight);
        }
    })?;
    Ok(sums.iter().map(WeightSum::outflow).collect())
}

fn scale(graph: &Graph) -> Result<Scale> {
    let (mut heaviest, mut count) = (0.0, 0);
    graph.each_chunk(|edges| {
        let links = edges.ends.iter().zip(&edges.weights).filter(|([a, b], _)| a != b);
        heaviest = links.fold(heaviest, |heaviest, (_, weight)| weight.max(heaviest));
        count += edges.len() as u64;
    })?;
    Ok(Scale::of(heaviest, count))
}
