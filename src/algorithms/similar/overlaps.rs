//! What one node shares with every other, added up in an array indexed by node.

use std::iter;
use std::sync::Arc;

use anyhow::Result;

use super::best::Best;
use super::scoring::{Norm, Scoring};
use crate::graph::summed::summed;
use crate::graph::{Cost, Lists, Names, Node, Reader, Repeats, Side, Subject, View};
use crate::table::slots;

/// A graph in id order, as each node's set of neighbours on one side.
pub struct Sets {
    pub names: Arc<Names>,
    pub own: Arc<Lists>,
    /// The nodes whose sets have each neighbour.
    pub holders: Arc<Lists>,
    pub sizes: Vec<u32>,
}

impl Sets {
    /// With weights, each node's are scaled to length 1.
    pub fn of(graph: Subject, side: Side, is_weighted: bool, budget: usize) -> Result<Self> {
        let (graph, repeats) =
            (graph.in_id_order()?, if is_weighted { Repeats::KeepSorted } else { Repeats::Drop });
        let (_, mut holders) = graph.clone().view(View::new(side.opposite(), repeats))?;
        let (names, mut own) = graph.view(View::new(side, repeats))?;
        if is_weighted {
            let mut norms = vec![Norm::default(); names.len()];
            own = Arc::new(summed((&names, &own), budget, |node, row| {
                let norm = &mut norms[node as usize];
                row.iter().for_each(|&(_, weight)| norm.bound(weight));
                row.iter().for_each(|&(_, weight)| norm.add(weight));
                row.iter_mut().for_each(|(_, weight)| *weight = norm.unit(*weight));
            })?);
            holders = Arc::new(summed((&names, &holders), budget, |_, row| {
                row.iter_mut()
                    .for_each(|(node, weight)| *weight = norms[*node as usize].unit(*weight));
            })?);
        }
        Ok(Self::around(names, own, holders))
    }

    pub fn around(names: Arc<Names>, own: Arc<Lists>, holders: Arc<Lists>) -> Self {
        Self {
            sizes: own.nodes().map(|node| own.degree(node) as u32).collect(),
            names,
            own,
            holders,
        }
    }

    /// The work of comparing all nodes.
    pub fn pairs(&self, scoring: Scoring) -> f64 {
        let degrees = self.holders.nodes().map(|shared| self.holders.degree(shared));
        degrees.filter(|&degree| scoring.counts(degree)).map(|degree| (degree as f64).powi(2)).sum()
    }
}

/// A sum for each node, of which few may be in use.
pub struct Sums {
    /// Minus zero until a term is added. No sum with any term is that.
    sums: Vec<f64>,
    met: Vec<Node>,
    count: usize,
}

impl Sums {
    const UNMET: f64 = -0.0;
    const NODE_BYTES: usize = size_of::<f64>() + size_of::<Node>();

    pub fn new(nodes: usize) -> Self {
        Self { sums: vec![Self::UNMET; nodes], met: vec![0; nodes + 1], count: 0 }
    }

    #[inline]
    pub fn add(&mut self, nodes: &[Node], weights: &[f64], factor: f64) {
        let (sums, met, mut count) = (&mut self.sums[..], &mut self.met[..], self.count);
        let mut add = |node: Node, term: f64| {
            let sum = &mut sums[node as usize];
            met[count] = node;
            count += usize::from(sum.to_bits() == Self::UNMET.to_bits());
            *sum += term + 0.0;
        };
        match weights {
            [] => nodes.iter().for_each(|&node| add(node, factor)),
            _ => nodes.iter().zip(weights).for_each(|(&node, weight)| add(node, factor * weight)),
        }
        self.count = count;
    }

    #[inline]
    pub fn drain(&mut self) -> impl Iterator<Item = (Node, f64)> {
        let met = self.met[..std::mem::take(&mut self.count)].iter();
        met.map(|&node| (node, std::mem::replace(&mut self.sums[node as usize], Self::UNMET)))
    }
}

pub struct Overlaps<'a> {
    sets: &'a Sets,
    scoring: Scoring,
    own: Reader<'a>,
    holders: Reader<'a>,
    sums: Sums,
    best: Best,
}

impl<'a> Overlaps<'a> {
    pub fn cost(is_weighted: bool) -> Cost {
        let lists = if is_weighted { Cost::LISTS.weighted().mirrored() } else { Cost::LISTS };
        lists
            .with_reverse()
            .with_copy(is_weighted)
            .and_for_each_node(size_of::<u32>() + slots() * Sums::NODE_BYTES)
    }

    pub fn new(sets: &'a Sets, scoring: Scoring) -> Self {
        let (own, holders) = (sets.own.reader(), sets.holders.reader());
        Self {
            sets,
            scoring,
            own,
            holders,
            sums: Sums::new(sets.sizes.len()),
            best: Best::default(),
        }
    }

    /// The `count` others that are most like the node, best first.
    pub fn best(&mut self, node: Node, count: usize) -> Result<impl Iterator<Item = (Node, f64)>> {
        let Self { sets, scoring, own, holders, sums, best } = self;
        let row = own.row(node, iter::empty())?;
        for (at, (shared, weight)) in row.edges().enumerate() {
            let degree = sets.holders.degree(shared);
            if scoring.counts(degree) {
                let others = holders.row(shared, row.targets[at + 1..].iter().copied())?;
                sums.add(others.targets, others.weights, scoring.term(degree, weight));
            }
        }
        best.begin(count);
        for (other, sum) in sums.drain().filter(|&(other, _)| other != node) {
            let score =
                scoring.score(sum, [node, other].map(|own| sets.sizes[own as usize].into()));
            best.offer(other, score, |score| scoring.keeps(score));
        }
        Ok(best.ranked())
    }
}
