//! An R-MAT graph that is too large for NumPy, and checks of mrgraph's answers for it.
//!
//! `graph-rmat SCALE edges` prints the graph. `graph-rmat SCALE JOB RESULT SOURCE` makes the same
//! edges again, and fails unless the result meets the job's invariants.

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

type Outcome<T> = Result<T, Box<dyn Error>>;

const BATCH: u64 = 1 << 16;
/// Stands for an id that the result has no row for.
const ABSENT: f64 = -1.0;

#[derive(Clone, Copy)]
struct Rmat {
    scale: u32,
}

/// SplitMix64's finaliser.
fn mix(seed: u64) -> u64 {
    let seed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let seed = (seed ^ (seed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let seed = (seed ^ (seed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    seed ^ (seed >> 31)
}

impl Rmat {
    fn ids(self) -> usize {
        1 << self.scale
    }

    fn batches(self) -> std::ops::Range<u64> {
        0..(16 << self.scale) / BATCH
    }

    /// Each level picks a quadrant by one random byte: 146, 49, 49 and 12 of 256.
    fn batch(self, batch: u64) -> Vec<[u32; 2]> {
        let mask = self.ids() as u32 - 1;
        let shuffled = |id: u32| {
            let id = (id & mask).wrapping_add(1).wrapping_mul(0x9e37_79b1) & mask;
            (id ^ (id >> (self.scale / 2))).wrapping_mul(0x85eb_ca6b) & mask
        };
        // Gathers the eight truths as the bits of one byte.
        let bits = |bytes: [bool; 8]| {
            (u64::from_le_bytes(bytes.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56)
                as u32
        };
        let edge = |edge: u64| {
            let (mut source, mut target) = (0, 0);
            for word in 1..=4 {
                let draws = mix(4 * edge + word).to_le_bytes();
                source = source << 8 | bits(draws.map(|draw| draw >= 195));
                target = target << 8
                    | bits(draws.map(|draw| (146..195).contains(&draw) | (draw >= 244)));
            }
            [shuffled(source), shuffled(target)]
        };
        (batch * BATCH..(batch + 1) * BATCH).map(edge).collect()
    }

    fn all(self, holds: impl Fn(usize, usize) -> bool + Sync) -> bool {
        self.batches().into_par_iter().all(|batch| {
            self.batch(batch).iter().fold(true, |all, &[a, b]| all & holds(a as usize, b as usize))
        })
    }

    fn print(self) -> Outcome<()> {
        let text = |batch: u64| {
            let mut text = Vec::new();
            for (id, end) in self.batch(batch).as_flattened().iter().zip(b"\t\n".iter().cycle()) {
                text.extend_from_slice(itoa::Buffer::new().format(*id).as_bytes());
                text.push(*end);
            }
            text
        };
        for first in self.batches().step_by(64) {
            let batches = first..self.batches().end.min(first + 64);
            for text in batches.into_par_iter().map(text).collect::<Vec<_>>() {
                std::io::stdout().write_all(&text)?;
            }
        }
        Ok(())
    }
}

fn require(holds: bool, invariant: &str) -> Outcome<()> {
    if holds { Ok(()) } else { Err(format!("it is not so that {invariant}").into()) }
}

fn rows(values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    values.iter().copied().enumerate().filter(|&(_, value)| value != ABSENT)
}

/// No edge offers a shorter way, and some edge offers each reached node its own.
fn check_hops(graph: Rmat, hops: &[f64], source: usize) -> Outcome<String> {
    let is_offered: Vec<_> = hops.iter().map(|_| AtomicBool::new(false)).collect();
    let is_shortest = graph.all(|from, to| {
        if hops[to] == hops[from] + 1.0 {
            is_offered[to].store(true, Relaxed);
        }
        hops[from].min(hops[to]) != ABSENT && hops[to] <= hops[from] + 1.0
    });
    require(is_shortest && hops[source] == 0.0, "no edge offers a shorter way")?;
    let is_reached = |(node, _): (usize, f64)| node == source || is_offered[node].load(Relaxed);
    require(rows(hops).filter(|row| row.1.is_finite()).all(is_reached), "each node has its way")?;
    Ok(format!("{} nodes at their shortest hops", rows(hops).count()))
}

/// Each label is the lowest node of a set of a plain union-find.
fn check_labels(graph: Rmat, labels: &[f64]) -> Outcome<String> {
    let parents: Vec<_> = (0..labels.len() as u32).map(AtomicU32::new).collect();
    let root = |mut node: usize| loop {
        let parent = parents[node].load(Relaxed);
        if parent as usize == node {
            break node;
        }
        parents[node].fetch_min(parents[parent as usize].load(Relaxed), Relaxed);
        node = parent as usize;
    };
    let has_rows = graph.all(|a, b| {
        // Most edges join nodes that point to the same root already.
        while parents[a].load(Relaxed) != parents[b].load(Relaxed) {
            let (a, b) = (root(a), root(b));
            let (low, high) = (a.min(b) as u32, a.max(b) as u32);
            if parents[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                break;
            }
        }
        labels[a].min(labels[b]) != ABSENT
    });
    require(has_rows, "each node has a row")?;
    require(rows(labels).all(|(node, label)| label == root(node) as f64), "the labels are right")?;
    let count = rows(labels).filter(|&(node, label)| label == node as f64).count();
    Ok(format!("{count} components, as by a union-find"))
}

/// The ranks sum to 1, and one more round hardly changes them.
fn check_ranks(graph: Rmat, ranks: &[f64]) -> Outcome<String> {
    let mut edges = vec![0_u64; 16 << graph.scale];
    edges.par_chunks_mut(BATCH as usize).enumerate().for_each(|(batch, edges)| {
        for (edge, [source, target]) in edges.iter_mut().zip(graph.batch(batch as u64)) {
            *edge = u64::from(source) << 32 | u64::from(target);
        }
    });
    edges.par_sort_unstable();
    edges.dedup();
    let (sum, nodes) = (rows(ranks).map(|row| row.1).sum::<f64>(), rows(ranks).count() as f64);
    let (mut received, mut dangling) = (vec![0.0; ranks.len()], sum);
    for out in edges.chunk_by(|a, b| a >> 32 == b >> 32) {
        let rank = ranks[(out[0] >> 32) as usize];
        dangling -= rank;
        out.iter().for_each(|&edge| received[edge as u32 as usize] += rank / out.len() as f64);
    }
    let next = |node: usize| 0.85 * received[node] + (0.15 + 0.85 * dangling) / nodes;
    let change: f64 = rows(ranks).map(|(node, rank)| (next(node) - rank).abs()).sum();
    require((sum - 1.0).abs() < 1e-8 && change < 1e-6, "the ranks are a fixed point")?;
    Ok(format!("the sum is {sum:.9}; one more round changes it by {change:.0e}"))
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let graph = Rmat { scale: arguments.first().ok_or("give a scale")?.parse()? };
    let [_, job, result, source] = &arguments[..] else { return graph.print() };
    let mut values = vec![ABSENT; graph.ids()];
    for line in BufReader::new(File::open(result)?).lines() {
        let line = line?;
        let (node, value) = line.split_once('\t').ok_or("a row has no tab")?;
        values[node.parse::<usize>()?] = value.parse()?;
    }
    let verdict = match job.as_str() {
        "bfs" => check_hops(graph, &values, source.parse()?),
        "components" => check_labels(graph, &values),
        _ => check_ranks(graph, &values),
    };
    println!("{}", verdict?);
    Ok(())
}
