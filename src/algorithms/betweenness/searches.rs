//! Betweenness in one task: each thread searches from one source at a time.

use std::sync::Mutex;

use anyhow::{Result, anyhow};

use super::wide::{Wide, turn_back};
use crate::base::{Resources, workers};
use crate::graph::{Cost, Lists, Names, Node, Reader};
use crate::runtime::checkpoint::Checkpoint;
use crate::runtime::sample::Sample;
use crate::table::Report;

const UNSEEN: u32 = u32::MAX;

/// The bytes per node that each thread's search needs.
const SEARCH_BYTES: usize = size_of::<(u32, Node)>() + size_of::<Wide>() + size_of::<f64>();
/// Each node needs a list offset, an entry as a source, a sum, and space in one search. Sorting the
/// rows comes later and reuses that memory.
pub const COST: Cost = Cost {
    node: size_of::<usize>() + size_of::<Node>() + size_of::<u128>() + SEARCH_BYTES,
    ..Cost::LISTS
};

const SIFTED: usize = u64::BITS as usize;

/// Of at most [`SIFTED`] nodes, those that are more than `depth` hops away, or unseen. They are
/// first marked in a word without a branch, because the test is hard to predict.
#[inline(always)]
fn deeper<'a>(nodes: &'a [Node], hops: &[u32], depth: u32) -> impl Iterator<Item = Node> + use<'a> {
    let mark = |marks: u64, &node: &Node| marks << 1 | u64::from(hops[node as usize] > depth);
    let mut marks = nodes.iter().rev().fold(0, mark);
    std::iter::from_fn(move || {
        let at = marks.trailing_zeros() as usize;
        marks &= marks.wrapping_sub(1);
        nodes.get(at).copied()
    })
}

struct Search<'a> {
    reader: Reader<'a>,
    is_on_disk: bool,
    hops: Vec<u32>,
    /// Each node's path count, which the backward pass replaces with its credit.
    numbers: Vec<Wide>,
    /// The nodes reached, in order of distance.
    reached: Vec<Node>,
    /// What the search adds to the score of each node in `reached`, except the source.
    shares: Vec<f64>,
}

impl Search<'_> {
    fn count_paths(&mut self, source: Node) -> Result<()> {
        let Self { reader, hops, numbers, reached, .. } = self;
        reached.drain(..).for_each(|node| hops[node as usize] = UNSEEN);
        (hops[source as usize], numbers[source as usize]) = (0, Wide::ONE);
        reached.push(source);
        let (mut start, mut next) = (0, Vec::new());
        while start < reached.len() {
            let level = &mut reached[start..];
            // Sorting the level makes the reads of its lists sequential.
            if self.is_on_disk || level.len() > 1 << 12 {
                level.sort_unstable();
            }
            reader.each_row(level.iter().copied(), |node, row| {
                let (paths, further) = (numbers[node as usize].carried(), hops[node as usize] + 1);
                numbers[node as usize] = paths;
                for targets in row.targets.chunks(SIFTED) {
                    for target in deeper(targets, hops, further - 1) {
                        let known = &mut hops[target as usize];
                        if *known == UNSEEN {
                            (*known, numbers[target as usize]) = (further, paths);
                            next.push(target);
                        } else {
                            numbers[target as usize] = numbers[target as usize].plus(paths);
                        }
                    }
                }
                Ok(())
            })?;
            start = reached.len();
            reached.append(&mut next);
        }
        Ok(())
    }

    fn give_credit(&mut self) -> Result<()> {
        let Self { reader, hops, numbers, reached, shares, .. } = self;
        shares.resize(reached.len(), 0.0);
        let mut end = reached.len();
        while end > 1 {
            let depth = hops[reached[end - 1] as usize];
            let start = reached[..end]
                .iter()
                .rposition(|&node| hops[node as usize] != depth)
                .map_or(0, |last| last + 1);
            let mut at = start;
            reader.each_row(reached[start..end].iter().copied(), |node, row| {
                let mut beyond = Wide::default();
                for targets in row.targets.chunks(SIFTED) {
                    for successor in deeper(targets, hops, depth) {
                        beyond = beyond.plus(numbers[successor as usize]);
                    }
                }
                (shares[at], numbers[node as usize]) = turn_back(numbers[node as usize], beyond);
                at += 1;
                Ok(())
            })?;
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
        reader: lists.reader(),
        is_on_disk: lists.is_on_disk(),
        hops: vec![UNSEEN; nodes],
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
