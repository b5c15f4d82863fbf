//! The edges of a graph that one task holds, laid out for a program.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::hubs::Hubs;
use super::needs::{Direction, Needs, Weighting};
use super::program::Program;
use super::schedule::Mode;
use crate::base::prefetch::prefetch_at;
use crate::graph::weights::{Outflow, Scale, WeightSum};
use crate::graph::{Cost, EdgeList, Edges, Lists, Names, Node, Repeats, Side, Subject, View};

pub const NODES_A_TURN: usize = 1024;

pub struct Layout {
    /// For each node, the nodes that it pulls from or pushes to. The input edges come first, then
    /// the reversed ones. A hub is listed by the place of its message's copy.
    pub lists: Vec<Arc<Lists>>,
    pub hubs: Hubs,
}

/// Each node's degree, and for a reversible program its in-degree.
pub type Degrees = [Vec<u32>; 2];

/// The lists that a program with these needs pulls from, for a kernel that stands in for it.
pub fn lists_for(needs: Needs, graph: Subject) -> Result<(Arc<Names>, Arc<Lists>)> {
    Layout::new(needs, true, graph).map(|(names, layout, _)| (names, layout.lists[0].clone()))
}

/// The memory that one task needs to run the program.
pub fn cost_of<P: Program>(program: &P) -> Cost {
    let Needs { direction, weighting, .. } = program.needs();
    let mut work = 2 * size_of::<P::Message>();
    if P::SCHEDULE.mode == Mode::Frontier {
        work += size_of::<(u64, Node)>() + size_of::<Node>();
    }
    if weighting == Weighting::Shares {
        let sums = size_of::<WeightSum>() + size_of::<Outflow>();
        work = work.max(sums.saturating_sub(size_of::<P::State>()));
    }
    let lists = match direction {
        Direction::Forward => weighting.cost(),
        Direction::Reversible => weighting.cost().with_reverse(),
        Direction::Either | Direction::Both => weighting.cost().mirrored(),
    };
    lists.and_for_each_node(size_of::<P::State>()).working_with(work)
}

impl Layout {
    /// If the program `pulls`, each node's list holds its senders.
    pub fn new(needs: Needs, pulls: bool, graph: Subject) -> Result<(Arc<Names>, Self, Degrees)> {
        let side = match needs.direction {
            Direction::Either | Direction::Both => Side::Either,
            _ if pulls => Side::In,
            _ => Side::Out,
        };
        let repeats = match needs.weighting {
            _ if needs.allows_repeats => Repeats::Keep,
            Weighting::Ignored => Repeats::DropUnsorted,
            Weighting::Shares => Repeats::Keep,
            weighting => weighting.repeats(),
        };
        let view = View { side, repeats, in_id_order: needs.in_id_order };
        if needs.direction == Direction::Reversible {
            let (names, lists) = graph.view_both_ways(view)?;
            let degrees = [pulls, !pulls].map(|set| lengths(&lists[usize::from(set)]));
            return Ok((names, Self { lists: lists.into(), hubs: Hubs::default() }, degrees));
        }
        let is_plain = needs.direction != Direction::Both
            && !matches!(needs.weighting, Weighting::Shares | Weighting::Whole);
        let (names, lists, degrees) = if is_plain {
            let stored = graph
                .prepared()
                .filter(|_| side == Side::In)
                .and_then(|selection| selection.degrees(Side::Out))
                .transpose()?;
            let (names, lists) = graph.view(view)?;
            (names, lists, stored)
        } else {
            reweighted(needs, view, graph.into_edge_list()?)?
        };
        let degrees = match degrees {
            Some(degrees) => degrees,
            None if side == Side::In => lists.in_degrees()?,
            None => lengths(&lists),
        };
        Ok((names, Self { lists: vec![lists], hubs: Hubs::default() }, [degrees, Vec::new()]))
    }

    pub fn with_hubs(self, hubs: Hubs) -> Result<Self> {
        let lists = self.lists.into_iter().map(|lists| hubs.redirect(lists));
        Ok(Self { lists: lists.collect::<Result<_>>()?, hubs })
    }
}

/// The lists, and each node's degree if that is not the count of its edges.
type Reweighted = (Arc<Names>, Arc<Lists>, Option<Vec<u32>>);

/// Lists whose weights or entries are not those of the graph, and so are no view of it.
fn reweighted(needs: Needs, view: View, mut graph: EdgeList) -> Result<Reweighted> {
    let places = view.in_id_order.then(|| graph.number_in_id_order());
    let outflows = (needs.weighting == Weighting::Shares)
        .then(|| outflows(&graph, places.as_deref()))
        .transpose()?;
    let scale = (needs.weighting == Weighting::Whole)
        .then(|| scale(&graph, needs.direction))
        .transpose()?;
    let (names, lists) = graph.into_lists(view.repeats, |edges: &mut Edges| {
        places.iter().for_each(|places| edges.renumber(places));
        scale.iter().for_each(|scale| scale.apply(&mut edges.weights));
        if let Some(outflows) = &outflows {
            edges.weights.par_iter_mut().zip(&edges.ends).for_each(|(weight, [source, _])| {
                *weight = outflows[*source as usize].share(*weight);
            });
        }
        if needs.direction == Direction::Both {
            edges.mirror_with_tags()
        } else {
            view.side.arrange(edges)
        }
    })?;
    let degrees =
        outflows.map(|all| all.iter().map(|outflow| u32::from(!outflow.is_zero())).collect());
    Ok((names, Arc::new(lists), degrees))
}

fn lengths(lists: &Lists) -> Vec<u32> {
    lists.nodes().map(|node| lists.degree(node).try_into().unwrap_or(u32::MAX)).collect()
}

fn outflows(graph: &EdgeList, places: Option<&[Node]>) -> Result<Vec<Outflow>> {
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

fn scale(graph: &EdgeList, direction: Direction) -> Result<Scale> {
    Ok(Scale::of(graph.edges.heaviest(direction.keeps_loops())?, graph.edges.len() as u64))
}
