//! Cuts the ids into ranges of equal work, from samples, as a sample sort does.
//!
//! Ranges keep the pages of one site, or neighbours on a map, in one partition. Each block adds two
//! kinds of record to the graph statistics. `2-sample⇥ID⇥WORK⇥BYTES` gives either the block's work
//! since its previous sample, or an estimate of the memory of distinct nodes.
//! `3-block⇥NUMBER⇥HEAVIEST` gives the block's largest weight and requests the splitters, which are
//! the last id of every partition but the last.

use anyhow::Result;

use super::parcels::{BLOCK, NAMES, SPLITTERS};
use super::post::Post;
use super::{bands, merging};
use crate::base::fields::{Joined, unjoin};
use crate::base::{Fields, Sorter};
use crate::graph::id::{self, Ordered};
use crate::graph::sketch::Size;
use crate::graph::weights::Scale;
use crate::graph::{Cost, Dictionary, Names, Node};
use crate::runtime::{Direction, Needs};
use crate::steps::plan;
use crate::steps::statistics::{GROUP, Named, Statistics};
use crate::stream::{Counter, Records, Task};

const SAMPLE: &str = "2-sample";
const SENDER: &str = "3-block";

/// The number of work samples per block, and of memory samples per full partition.
const SAMPLES: usize = 256;
/// Even a small graph gets several partitions, so that it exercises the same code as a large one.
const FEWEST_PARTITIONS: u64 = 4;

/// The most bytes that a partition's nodes may take. Its edges may take half the budget more.
fn capacity(task: &Task) -> usize {
    // Whatever the budget, a partition's nodes are numbered in 31 bits.
    (task.resources.overflow_size() / 4 * 3).min(Dictionary::MOST_INDEX_BYTES << 29)
}

/// What decides how many partitions a job needs.
#[derive(Clone, Copy)]
pub struct Demand {
    /// Of the job in one task.
    pub cost: Cost,
    /// What a node takes in a partition, which may be far more.
    pub node_bytes: usize,
    pub needs: Needs,
    /// Whether the program goes on along the edges that a partition can hold.
    pub is_confluent: bool,
}

impl Demand {
    /// About how many there will be. The samples of memory add cuts where a partition is full.
    pub fn likely(self, size: &Size, task: &Task) -> u64 {
        let full = size.nodes * self.node_bytes as f64 / capacity(task) as f64;
        self.fewest(size, task).max(full as u64)
    }

    fn fewest(self, size: &Size, task: &Task) -> u64 {
        const MOST_EDGES_OF_A_SPARSE_NODE: f64 = 8.0;
        let for_nodes = size.bytes_of_nodes(self.cost) / capacity(task) as f64;
        // A sparse graph may have long paths, and each edge that a partition cannot hold may cost a
        // step. Few of its messages combine anyway, so it loses little by having more partitions.
        let is_mirrored = matches!(self.needs.direction, Direction::Either | Direction::Both);
        let edges = if is_mirrored { 2.0 * size.edges } else { size.edges };
        let may_crawl = self.is_confluent && edges <= MOST_EDGES_OF_A_SPARSE_NODE * size.nodes;
        let room = merging::room_for(self.needs.weighting, task);
        // The margin is for partitions and bands of uneven size.
        let for_edges = if may_crawl { 1.25 * edges / room as f64 } else { 0.0 };
        (for_nodes.max(for_edges).ceil() as u64).clamp(FEWEST_PARTITIONS, 1 << 30)
    }
}

pub fn sample(
    names: &Names,
    block: u64,
    node_bytes: usize,
    task: &mut Task,
    edges_of: impl Fn(Node) -> usize,
) -> Result<()> {
    let all: usize = names.nodes().map(|node| 1 + edges_of(node)).sum();
    let (stride, grain) = (all.div_ceil(SAMPLES).max(1), capacity(task) / SAMPLES);
    // Start at a different offset in each block, so that similar blocks sample different ids.
    let (mut work, mut due) = (0, block as usize % stride);
    for (node, name) in names.nodes().map(|node| (node, names.name(node))) {
        work += 1 + edges_of(node);
        if work >= due || node + 1 == names.nodes().end {
            task.out.row(((GROUP, SAMPLE), name, work, 0_u32))?;
            (work, due) = (0, stride);
        }
        // Sample memory by hash, so that all blocks pick the same ids and a node counts only once.
        let bytes = name.len() + node_bytes.max(Dictionary::MOST_INDEX_BYTES);
        if id::partition(name, grain as u64) < bytes as u64 {
            task.out.row(((GROUP, SAMPLE), name, 0_u32, bytes.max(grain)))?;
        }
    }
    Ok(())
}

pub fn send_block(block: u64, heaviest: f64, task: &mut Task) -> Result<()> {
    task.out.row((GROUP, SENDER, block, heaviest))
}

/// The reducer of `read`: passes the blocks on, and plans the steps to come.
pub fn plan(demand: Demand, named: &Named, records: &mut Records, task: &mut Task) -> Result<()> {
    let cost = demand.cost;
    while let Some(group) = records.next_group()? {
        if group == GROUP.as_bytes() {
            let size = Statistics::gather(named, records)?.sketch.size();
            let takes_rounds = plan::choose(&size, cost, task)?;
            let mut splitters = cut(demand.fewest(&size, task), records, task)?;
            if takes_rounds {
                task.counters.add(Counter::Partitions, splitters.len() as u64 + 1);
            } else {
                splitters.clear();
            }
            let (edges, room) = (size.edges as usize, merging::room(task.budget(), cost.edge));
            let bands = bands::count(edges / (splitters.len() + 1), room, task);
            task.counters.add(Counter::Bands, bands);
            let heaviest = send(&splitters, records, task)?;
            task.counters.add(Counter::Scale, Scale::of(heaviest, size.edges as u64).0);
        }
        records.pass_on(NAMES, &mut task.out)?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    Ok(())
}

/// A partition ends when it has its share of the work, or as many nodes as a task holds.
fn cut(count: u64, records: &mut Records, task: &Task) -> Result<Vec<Vec<u8>>> {
    let (mut samples, mut all) = (Sorter::new(task.budget() / 2), 0_u128);
    while let Some(mut record) = records.next_of(SAMPLE)? {
        let (name, sizes): (_, (u64, u64)) = (record.payload.id()?, record.payload.take()?);
        samples.push(Joined((Ordered(name), sizes)))?;
        all += u128::from(sizes.0);
    }
    let capacity = capacity(task) as u64;
    let share = all
        .div_ceil(count.next_multiple_of(task.cluster.reducers.unwrap_or(1).max(1)).into())
        .max(1);

    let (mut splitters, mut previous) = (Vec::<Vec<u8>>::new(), Vec::new());
    let (mut work, mut bytes) = (0, 0_u64);
    samples.drain(|sample| {
        let (name, sizes) = unjoin(sample);
        let (more_work, more_bytes) = unjoin(sizes);
        let shares_before = work / share;
        work += Fields(more_work).take::<u128>()?;
        if sample != previous {
            bytes = bytes.saturating_add(Fields(more_bytes).take()?);
            sample.clone_into(&mut previous);
        }
        let (name, is_full) =
            (Ordered::id_in(name), work / share > shares_before || bytes >= capacity);
        if is_full && work < all && splitters.last().is_none_or(|last| last != name) {
            splitters.push(name.to_vec());
            bytes = 0;
        }
        Ok(())
    })?;
    Ok(splitters)
}

/// Sends the splitters to every block, and returns the largest weight in any block.
fn send(splitters: &[Vec<u8>], records: &mut Records, task: &mut Task) -> Result<f64> {
    let (mut post, mut heaviest) = (Post::new(SPLITTERS, task), 0.0_f64);
    while let Some(mut record) = records.next_of(SENDER)? {
        let (block, weight) = record.payload.take()?;
        heaviest = heaviest.max(weight);
        for (at, name) in (0..).zip(splitters) {
            post.send_name(&mut task.out, (block, None), at, name)?;
        }
        post.flush(&mut task.out)?;
    }
    Ok(heaviest)
}
