//! Betweenness in one task: each thread searches from one source at a time.

use std::sync::Mutex;

use anyhow::{Result, anyhow};

use super::wide::{Wide, turn_back};
use crate::base::prefetch::prefetch_at;
use crate::base::{Resources, workers};
use crate::graph::{Cost, Lists, Names, Node, Reader};
use crate::runtime::checkpoint::Checkpoint;
use crate::runtime::sample::Sample;
use crate::table::Report;

/// The bytes per node that each thread's search needs.
const SEARCH_BYTES: usize = size_of::<(u32, Node)>() + size_of::<Wide>() + size_of::<f64>();
/// Each node needs a list offset, an entry as a source, a sum, and space in one search. Sorting the
/// rows comes later and reuses that memory.
pub const COST: Cost = Cost {
    node: size_of::<usize>() + size_of::<Node>() + size_of::<u128>() + SEARCH_BYTES,
    ..Cost::LISTS
};

const NODES_A_TURN: usize = 512;

fn prefetch_all(numbers: &[Wide], nodes: &[Node]) {
    nodes.iter().for_each(|&node| prefetch_at(numbers, node as usize));
}

/// Finds the edges that lead from a level to the next.
struct Sieve<'a> {
    reader: Reader<'a>,
    /// A bit for each node of this level or an earlier one. The bits fit the cache.
    near: Vec<u64>,
    /// The edges that have passed and wait for their visit, each as a place and a target.
    passed: Box<[(u32, Node); 2 * Sieve::BATCH]>,
}

impl Sieve<'_> {
    const BATCH: usize = 1024;

    fn flip(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|&node| self.near[node as usize / 64] ^= 1 << (node % 64));
    }

    /// Visits each such edge of these nodes, with its node's place among them. The edges are first
    /// gathered without a branch, so that their targets' numbers can be prefetched.
    #[inline]
    fn each_edge(
        &mut self,
        nodes: &[Node],
        numbers: &mut [Wide],
        mut visit: impl FnMut(usize, Node, &mut Wide),
    ) -> Result<()> {
        const LOOK_AHEAD: usize = 48;
        const LISTS_AHEAD: usize = 6;
        let (Self { reader, near, passed }, mut count, mut place) = (self, 0, 0);
        let mut drain = |passed: &[(u32, Node)]| {
            passed
                .iter()
                .take(LOOK_AHEAD)
                .for_each(|&(_, first)| prefetch_at(numbers, first as usize));
            for (at, &(place, target)) in passed.iter().enumerate() {
                passed
                    .get(at + LOOK_AHEAD)
                    .inspect(|&&(_, later)| prefetch_at(numbers, later as usize));
                visit(place as usize, target, &mut numbers[target as usize]);
            }
        };
        let lists = reader.lists();
        nodes.iter().for_each(|&node| lists.prefetch_span(node));
        reader.each_row(nodes.iter().copied(), |_, row| {
            nodes.get(place as usize + LISTS_AHEAD).inspect(|&&later| lists.prefetch(later));
            for targets in row.targets.chunks(Self::BATCH) {
                let (mut end, own, near) = (count, place, &near[..]);
                for &target in targets {
                    passed[end % (2 * Self::BATCH)] = (own, target);
                    end += (!near[target as usize / 64] >> (target % 64) & 1) as usize;
                }
                count = end;
                if count >= Self::BATCH {
                    drain(&passed[..std::mem::take(&mut count)]);
                }
            }
            place += 1;
            Ok(())
        })?;
        drain(&passed[..count]);
        Ok(())
    }
}

struct Search<'a> {
    sieve: Sieve<'a>,
    is_on_disk: bool,
    /// Each node's path count, which the backward pass replaces with its credit. It is zero for a
    /// node that has not been reached.
    numbers: Vec<Wide>,
    /// The nodes reached, in order of distance, and where each level starts among them.
    reached: Vec<Node>,
    starts: Vec<u32>,
    /// What the search adds to the score of each node in `reached`, except the source.
    shares: Vec<f64>,
}

impl Search<'_> {
    fn count_paths(&mut self, source: Node) -> Result<()> {
        let Self { sieve, numbers, reached, starts, .. } = self;
        reached.drain(..).for_each(|node| numbers[node as usize] = Wide::default());
        numbers[source as usize] = Wide::ONE;
        reached.push(source);
        let (mut start, mut next, mut paths) = (0, Vec::new(), Vec::new());
        while start < reached.len() {
            let level = &mut reached[start..];
            // Sorting the level makes the reads of its lists sequential.
            if self.is_on_disk || level.len() > 1 << 12 {
                level.sort_unstable();
            }
            sieve.flip(level);
            for nodes in level.chunks(NODES_A_TURN) {
                paths.clear();
                prefetch_all(numbers, nodes);
                for &node in nodes {
                    numbers[node as usize] = numbers[node as usize].carried();
                    paths.push(numbers[node as usize]);
                }
                sieve.each_edge(nodes, numbers, |place, target, known| {
                    if *known == Wide::default() {
                        *known = paths[place];
                        next.push(target);
                    } else {
                        *known = known.plus(paths[place]);
                    }
                })?;
            }
            starts.push(start as u32);
            start = reached.len();
            reached.append(&mut next);
        }
        Ok(())
    }

    fn give_credit(&mut self) -> Result<()> {
        let Self { sieve, numbers, reached, starts, shares, .. } = self;
        shares.resize(reached.len(), 0.0);
        let (mut end, mut beyond) = (reached.len(), Vec::new());
        while let Some(start) = starts.pop().map(|start| start as usize) {
            let turns = reached[start..end]
                .chunks(NODES_A_TURN)
                .zip(shares[start..end].chunks_mut(NODES_A_TURN));
            for (nodes, shares) in turns.take_while(|_| start > 0) {
                beyond.clear();
                beyond.resize(nodes.len(), Wide::default());
                sieve.each_edge(nodes, numbers, |place, _, credit| {
                    beyond[place] = beyond[place].plus(*credit)
                })?;
                prefetch_all(numbers, nodes);
                for ((&node, share), &beyond) in nodes.iter().zip(shares).zip(&beyond) {
                    (*share, numbers[node as usize]) = turn_back(numbers[node as usize], beyond);
                }
            }
            sieve.flip(&reached[start..end]);
            end = start;
        }
        Ok(())
    }
}

/// Each node's score, summed over the sampled sources.
pub fn from_all(
    names: &Names,
    lists: &Lists,
    sample: Sample,
    resources: &Resources,
    report: &mut Report,
) -> Result<Vec<u128>> {
    let (nodes, sources): (_, Vec<Node>) =
        (names.len(), sample.hashes(names).iter().map(|&(_, node)| node).collect());
    let mut checkpoint = Checkpoint::new(names, resources);
    let (mut done, mut sums) =
        checkpoint.restore(report).unwrap_or_else(|| (0, vec![0_u128; nodes]));
    if done > 0 {
        report.set("resumed", done as f64);
    }
    let mut meter = resources.meter("searching", "sources", Some(sources.len() as u64));

    // The plan has room for one search. More run side by side if the budget allows.
    let edges =
        if lists.is_on_disk() { 0 } else { lists.nodes().map(|node| lists.degree(node)).sum() };
    let held = names.bytes() + nodes * COST.node + edges * size_of::<Node>();
    let spare = (resources.overflow_size() + resources.budget / 4).saturating_sub(held)
        / (nodes * SEARCH_BYTES).max(1);
    let search = |_| Search {
        sieve: Sieve {
            reader: lists.reader(),
            near: vec![0; nodes.div_ceil(64)],
            passed: Box::new([(0, 0); 2 * Sieve::BATCH]),
        },
        is_on_disk: lists.is_on_disk(),
        starts: Vec::new(),
        numbers: vec![Wide::default(); nodes],
        reached: Vec::new(),
        shares: Vec::new(),
    };
    let mut searches: Vec<_> =
        (0..rayon::current_num_threads().min(1 + spare)).map(search).collect();

    for batch in sources[done..].chunks(16 * searches.len()) {
        let shared = Mutex::new(&mut sums);
        workers::in_turns(&mut searches, batch.iter(), |search, &source| {
            search.count_paths(source)?;
            search.give_credit()?;
            let mut sums = shared.lock().map_err(|_| anyhow!("another thread failed"))?;
            for (&node, &share) in search.reached.iter().zip(&search.shares).skip(1) {
                sums[node as usize] += share as u128;
            }
            Ok(())
        })?;
        done += batch.len();
        meter.set(done as u64)?;
        checkpoint.save_if_due(&(done, &sums))?;
    }
    report.set("searches", done as f64);
    Ok(sums)
}
