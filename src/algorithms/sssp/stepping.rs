//! Distances in one task, by ρ-stepping (Dong and others, 2021).
//!
//! Each round takes the nearest share of the waiting nodes, and relaxes their edges on all threads.
//! A node that is taken too soon is taken again, so the distances are those of Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use anyhow::Result;

use super::distance::Distance;
use crate::base::prefetch::prefetch_at;
use crate::base::{Resources, scope, workers};
use crate::graph::{Lists, Node, Reader, Row};

const NODES_A_TURN: usize = 64;
/// A round with fewer edges is not worth waking the threads for.
const FEWEST_SHARED: usize = 1 << 14;
/// Some graphs make the same nodes wait again and again. After so many times the work of one sweep,
/// the search goes on in strict order.
const MOST_SWEEPS: usize = 8;

/// A node beyond the limit counts as unreached.
pub fn distances(
    lists: &Lists,
    sources: Vec<Node>,
    limit: Distance,
    resources: &Resources,
) -> Result<Vec<Distance>> {
    let too_far = Distance(limit.0 + 1).min(Distance::UNREACHED);
    let best = Best(lists.nodes().map(|_| AtomicU64::new(too_far.0)).collect());
    let is_waiting: Vec<_> = lists.nodes().map(|_| AtomicBool::new(false)).collect();
    sources.iter().for_each(|&source| best.0[source as usize].store(Distance::ZERO.0, Relaxed));
    let relax = |(reader, improved): &mut (Reader, Vec<Node>), nodes: &[Node]| {
        let mut later = nodes.iter().skip(4);
        reader.each_row(nodes.iter().copied(), |node, row| {
            later.next().inspect(|&&later| lists.prefetch(later));
            best.relax(node, row, |target| {
                improved
                    .extend((!is_waiting[target as usize].swap(true, Relaxed)).then_some(target));
            });
            Ok(())
        })
    };
    let sweep = lists.len() + lists.nodes().map(|node| lists.degree(node)).sum::<usize>();
    let mut meter = resources.meter("searching", "edges", None);
    let mut workers = workers::hire(|| (lists.reader(), Vec::new()));
    let (mut waiting, mut taken, mut work) = (sources, Vec::new(), 0);
    while !waiting.is_empty() && work < MOST_SWEEPS * sweep {
        // Lists on disk are best read many at a time.
        best.take_nearest(if lists.is_on_disk() { 4 } else { 8 }, &mut waiting, &mut taken);
        taken.iter().for_each(|&node| is_waiting[node as usize].store(false, Relaxed));
        let edges: usize = taken.iter().map(|&node| 1 + lists.degree(node)).sum();
        if edges < FEWEST_SHARED {
            relax(&mut workers[0], &taken)?;
        } else {
            workers::in_turns(
                &mut workers,
                taken.chunks(NODES_A_TURN.max(taken.len() / 64)),
                relax,
            )?;
        }
        workers.iter_mut().for_each(|(_, improved)| waiting.append(improved));
        work += edges;
        if work % FEWEST_SHARED < edges {
            meter.set(work as u64)?;
        }
    }
    best.finish_in_order(waiting, &mut workers[0].0)?;
    let distances = best.0.into_iter().map(|bits| Distance(bits.into_inner()));
    Ok(distances.map(|own| if own == too_far { Distance::UNREACHED } else { own }).collect())
}

/// Each node's least distance so far.
struct Best(Vec<AtomicU64>);

impl Best {
    #[inline]
    fn of(&self, node: Node) -> u64 {
        self.0[node as usize].load(Relaxed)
    }

    #[inline]
    fn relax(&self, node: Node, row: Row, mut improved: impl FnMut(Node)) {
        const LOOK_AHEAD: usize = 24;
        let own = Distance(self.of(node));
        row.targets
            .iter()
            .take(LOOK_AHEAD)
            .for_each(|&target| prefetch_at(&self.0, target as usize));
        for (at, (target, weight)) in row.edges().enumerate() {
            row.targets
                .get(at + LOOK_AHEAD)
                .inspect(|&&later| prefetch_at(&self.0, later as usize));
            let Distance(offer) = own.plus(weight);
            if offer < self.of(target) && offer < self.0[target as usize].fetch_min(offer, Relaxed)
            {
                improved(target);
            }
        }
    }

    /// Moves about one in `share` of the waiting nodes to `taken`, in rising order of number.
    fn take_nearest(&self, share: usize, waiting: &mut Vec<Node>, taken: &mut Vec<Node>) {
        const SAMPLES: usize = 128;
        let (mut sample, count) = ([0; SAMPLES], waiting.len().min(SAMPLES));
        (0..count).for_each(|at| sample[at] = self.of(waiting[at * waiting.len() / count]));
        let farthest = *sample[..count].select_nth_unstable(count / share).1;
        taken.clear();
        taken.extend(waiting.extract_if(.., |node| self.of(*node) <= farthest));
        taken.sort_unstable();
    }

    fn finish_in_order(&self, waiting: Vec<Node>, reader: &mut Reader) -> Result<()> {
        let entry = |node| Reverse((self.of(node), node));
        let mut heap: BinaryHeap<_> = waiting.into_iter().map(entry).collect();
        while let Some(nearest @ Reverse((_, node))) = heap.pop() {
            scope::go_on()?;
            reader.each_row((nearest == entry(node)).then_some(node).into_iter(), |_, row| {
                self.relax(node, row, |target| heap.push(entry(target)));
                // A node has an entry for each improvement, so drop the old ones to bound the memory.
                if heap.len() > 2 * self.0.len() {
                    heap.retain(|&known @ Reverse((_, node))| known == entry(node));
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
