//! One list a row: random walks from every node, for DeepWalk and node2vec (Grover and Leskovec, 2016).
//!
//! Each choice comes from a hash of the seed, the start, the walk's number and the position, so no
//! plan or thread changes a walk. Changing that hash would change users' results.

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::checks::{self, require};
use super::{About, Algorithm, EDGES, Theme};
use crate::base::{Error, Put, Resources, scope};
use crate::graph::id::Listed;
use crate::graph::summed::summed;
use crate::graph::{
    Cost, Lists, Names, Node, Reader, Repeats, Side, Subject, View, Wants, Weights,
};
use crate::table::{Column, Results, Schema, SortedLists, Value, slots};

parameters! {
    /// Takes random walks from every node, in the column `list`.
    pub struct Walks {
        /// How many walks start at each node.
        count: usize = 10 => "R",
        /// How many nodes a walk has, unless it ends early.
        length: usize = 80 => "L",
        /// Choose edges in proportion to their weights, repeated edges adding up.
        weighted: bool,
        /// node2vec's return parameter: a step straight back weighs 1/P times as much.
        p: f64 = 1.0 => "P",
        /// node2vec's in-out parameter: a step away from the node before weighs 1/Q times as much.
        q: f64 = 1.0 => "Q",
        /// Gives other walks.
        seed: u64 => "N",
    }
}

impl Algorithm for Walks {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Take random walks from every node, for node2vec and DeepWalk",
        input: EDGES,
        output: "list, the nodes of one walk",
        example: "edges.tsv --undirected --count 10 --length 80",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("count", self.count).and(checks::positive("length", self.length))?;
        require(
            [self.p, self.q].iter().all(|bias| (1e-100..=1e100).contains(bias)),
            "`p` and `q` must be numbers above 0",
        )
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::NotNegative)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::list("list")])
    }

    fn cost(&self) -> Cost {
        if self.weighted { Cost::LISTS.weighted().with_reverse() } else { Cost::LISTS }
            .in_one_task()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        // A walk is held whole, and several times over while it is sorted.
        let walk_bytes = self.length.saturating_mul(4 * size_of::<Node>() * slots());
        if walk_bytes > resources.overflow_size() {
            return Err(Error::too_large("walks of that length", walk_bytes).into());
        }
        let repeats = if self.weighted { Repeats::KeepSorted } else { Repeats::Drop };
        let (names, mut lists) = graph.view(View::new(Side::Out, repeats).in_id_order())?;
        if self.weighted {
            lists = summed((&names, &lists), resources.budget, |_, row| accumulate(row))?.into();
        }
        let at_once = ((1 << 14) / self.length).clamp(1, self.count);
        let scratch = || {
            let walker = Walker { of: self, lists: &lists, reader: lists.reader() };
            (walker, vec![Vec::new(); at_once], SortedLists::new(resources.budget / 8 / slots()))
        };
        let ids = |start| {
            self.count.saturating_mul(if lists.degree(start) == 0 { 1 } else { self.length })
        };
        results.in_parallel(
            &names,
            &self.starts(&names, &lists),
            ids,
            scratch,
            |start, (walker, walks, sorted), batch| {
                let seed = xxh3_64_with_seed(names.name(start), self.seed);
                if at_once == self.count {
                    walker.walk(start, (seed, 0), walks)?;
                    walks.sort_unstable_by(|a, b| compare(&names, a, b));
                    return walks.iter().try_for_each(|walk| batch.row(&[Value::List(walk)]));
                }
                for first in (0..self.count).step_by(at_once) {
                    let walks = &mut walks[..at_once.min(self.count - first)];
                    walker.walk(start, (seed, first), walks)?;
                    walks.iter().try_for_each(|walk| sorted.push(&names, walk))?;
                }
                sorted.drain(|walk| batch.row(&[Value::List(walk)]))
            },
        )
    }
}

/// A node's text at this place in a list, with the comma that follows it.
fn member(names: &Names, node: Node, is_last: bool) -> Vec<u8> {
    let mut text = Listed(names.name(node)).to_bytes();
    text.extend((!is_last).then_some(b','));
    text
}

/// Compares walks as their rows would be, which their first different nodes decide.
fn compare(names: &Names, a: &[Node], b: &[Node]) -> std::cmp::Ordering {
    match a.iter().zip(b).position(|(a, b)| a != b) {
        Some(at) => {
            member(names, a[at], at + 1 == a.len()).cmp(&member(names, b[at], at + 1 == b.len()))
        }
        None => a.len().cmp(&b.len()),
    }
}

impl Walks {
    /// The nodes in the order of their rows.
    fn starts(&self, names: &Names, lists: &Lists) -> Vec<Node> {
        let mut order = names.in_byte_order();
        // Only a byte up to the comma, or a quote, can make that another order.
        let is_plain = |node| names.name(node).iter().all(|&byte| byte > b',');
        if !names.nodes().all(is_plain) {
            order.sort_by_key(|&node| {
                member(names, node, self.length == 1 || lists.degree(node) == 0)
            });
        }
        order
    }
}

/// Drops the edges that weigh nothing, and gives each other the share of it and all before it.
fn accumulate(row: &mut Vec<(Node, f64)>) {
    row.retain(|&(_, weight)| weight > 0.0);
    let (heaviest, mut sum) = (row.iter().fold(0.0, |most, &(_, weight)| weight.max(most)), 0.0);
    for (_, weight) in row.iter_mut() {
        sum += *weight / heaviest;
        *weight = sum;
    }
    row.iter_mut().for_each(|(_, weight)| *weight /= sum);
}

struct Walker<'a> {
    of: &'a Walks,
    lists: &'a Lists,
    reader: Reader<'a>,
}

impl Walker<'_> {
    /// After so many refused edges, all edges are weighed.
    const MOST_TRIES: u64 = 32;

    /// Takes the walks from number `first` on, side by side so that their cache misses overlap.
    fn walk(
        &mut self,
        start: Node,
        (seed, first): (u64, usize),
        walks: &mut [Vec<Node>],
    ) -> Result<()> {
        walks.iter_mut().for_each(|walk| _ = walk.splice(.., [start]));
        for position in 1..self.of.length {
            let mut goes_on = false;
            for (number, walk) in (first as u64..).zip(&mut *walks) {
                let Some(&node) =
                    walk.get(position - 1).filter(|&&node| self.lists.degree(node) > 0)
                else {
                    continue;
                };
                let random = |draw: u64| {
                    let words = [number, position as u64, draw].map(u64::to_le_bytes);
                    (xxh3_64_with_seed(words.as_flattened(), seed) >> 11) as f64
                        / (1_u64 << 53) as f64
                };
                let before =
                    position.checked_sub(2).filter(|_| (self.of.p, self.of.q) != (1.0, 1.0));
                let next = match before {
                    None => self.step(node, random(0))?,
                    Some(before) => self.biased_step([walk[before], node], random)?,
                };
                if let Lists::Memory(lists) = self.lists {
                    lists.prefetch_row(next);
                }
                walk.push(next);
                goes_on = true;
            }
            if !goes_on {
                break;
            }
        }
        scope::go_on()
    }

    #[inline]
    fn step(&mut self, node: Node, random: f64) -> Result<Node> {
        let degree = self.lists.degree(node);
        let place = match self.of.weighted {
            true => self.reader.search(node, |_, share| share <= random)?,
            false => (random * degree as f64) as usize,
        };
        Ok(self.reader.edge(node, place.min(degree - 1))?.0)
    }

    fn bias(&mut self, before: Node, next: Node) -> Result<f64> {
        if next == before {
            return Ok(1.0 / self.of.p);
        }
        let place = self.reader.search(before, |target, _| target < next)?;
        let is_near =
            place < self.lists.degree(before) && self.reader.edge(before, place)?.0 == next;
        Ok(if is_near { 1.0 } else { 1.0 / self.of.q })
    }

    /// Takes a plain step, and refuses it with a chance that its bias decides (Yang and others, 2019).
    fn biased_step(
        &mut self,
        [before, node]: [Node; 2],
        random: impl Fn(u64) -> f64,
    ) -> Result<Node> {
        let highest = (1.0 / self.of.p).max(1.0 / self.of.q).max(1.0);
        for attempt in 0..Self::MOST_TRIES {
            let next = self.step(node, random(2 * attempt))?;
            if random(2 * attempt + 1) * highest < self.bias(before, next)? {
                return Ok(next);
            }
        }
        let (_, total) = self.weigh([before, node], f64::INFINITY)?;
        Ok(self.weigh([before, node], total * random(2 * Self::MOST_TRIES))?.0)
    }

    /// Adds up the biased weights until they pass the goal. Returns the last target, and the sum.
    fn weigh(&mut self, [before, node]: [Node; 2], goal: f64) -> Result<(Node, f64)> {
        let (mut last, mut sum, mut earlier) = (node, 0.0, 0.0);
        for place in 0..self.lists.degree(node) {
            let (next, share) = self.reader.edge(node, place)?;
            let weight =
                if self.of.weighted { share - std::mem::replace(&mut earlier, share) } else { 1.0 };
            (last, sum) = (next, sum + weight * self.bias(before, next)?);
            if sum > goal {
                break;
            }
        }
        Ok((last, sum))
    }
}
