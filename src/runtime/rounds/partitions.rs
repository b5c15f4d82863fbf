//! Cuts the ids into ranges of even work, from samples, as a sample sort does.
//!
//! A range keeps the pages of one site, or the neighbours on a map, in one partition. Each block
//! adds two kinds of record to the statistics: `2-sample⇥ID⇥WORK`, which stands for the work of
//! the block's nodes up to that id, and `3-block⇥NUMBER`. The reducer answers each block with the
//! splitters: the last id of every partition but the last.

use std::env;

use anyhow::Result;

use super::parcels::{BLOCK, NAMES, Post, SPLITTERS};
use crate::graph::id::Ordered;
use crate::graph::{Cost, Dictionary, Names, Node};
use crate::runtime::plan;
use crate::runtime::statistics::{GROUP, Named, Statistics};
use crate::stream::fields::{Joined, unjoin};
use crate::stream::{Counter, Fields, Records, Sorter, Task};

const SAMPLE: &str = "2-sample";
const SENDER: &str = "3-block";

const SAMPLES_A_BLOCK: usize = 256;
/// Even a small graph crosses partitions, so that it tries what a large one needs.
const FEWEST_PARTITIONS: u64 = 4;
/// The records between partitions grow with their square, so a tiny budget gets only this many.
const MOST_TINY_PARTITIONS: u64 = 64;

/// `work_of` gives the bytes that a node takes in its partition, beside its name.
pub fn sample(
    names: &Names,
    block: u64,
    task: &mut Task,
    work_of: impl Fn(Node) -> usize,
) -> Result<()> {
    let work_of = |node| names.name(node).len() + work_of(node).max(Dictionary::MOST_INDEX_BYTES);
    let all: usize = names.nodes().map(work_of).sum();
    let stride = (all.min(task.overflow_size()) / SAMPLES_A_BLOCK).max(1);
    // Blocks that are alike must not all pick the same ids.
    let (mut work, mut due) = (0, block as usize % stride);
    for node in names.nodes() {
        work += work_of(node);
        if work >= due || node + 1 == names.nodes().end {
            task.out.row((GROUP, SAMPLE, names.field(node), work))?;
            (work, due) = (0, stride);
        }
    }
    task.out.row((GROUP, SENDER, block))
}

/// The reducer of `read`: passes the blocks on, and plans the steps to come.
pub fn plan(cost: Cost, named: &Named, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(group) = records.next_group()? {
        if group == GROUP.as_bytes() {
            let size = Statistics::gather(named, records)?.size();
            let takes_rounds = plan::choose(&size, cost, task)?;
            let mut splitters = cut(size.nodes, records, task)?;
            if takes_rounds {
                task.counters.add(Counter::Partitions, splitters.len() as u64 + 1);
            } else {
                splitters.clear();
            }
            send(&splitters, records, task)?;
        }
        records.pass_on(NAMES, &mut task.out)?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    Ok(())
}

fn cut(nodes: f64, records: &mut Records, task: &Task) -> Result<Vec<Vec<u8>>> {
    let (mut samples, mut all) = (Sorter::new(task.budget / 2), 0_u128);
    while let Some(mut record) = records.next_of(SAMPLE)? {
        let (name, work): (_, u64) = (record.payload.id()?, record.payload.take()?);
        samples.push(Joined((Ordered(name), work)))?;
        all += u128::from(work);
    }
    let [wanted, worthwhile] =
        [task.budget, task.overflow_size()].map(|budget| all.div_ceil(budget as u128) as u64);
    // Whatever the budget, a partition's nodes are numbered in 31 bits.
    let count = wanted.min(worthwhile.max(MOST_TINY_PARTITIONS)).max((nodes / 5e8) as u64);
    let reducers = env::var("mapreduce_job_reduces").ok().and_then(|count| count.parse().ok());
    let count =
        count.clamp(FEWEST_PARTITIONS, 1 << 30).next_multiple_of(reducers.unwrap_or(1).max(1));

    let (mut splitters, mut done) = (Vec::<Vec<u8>>::new(), 0);
    samples.drain(|sample| {
        let (name, work) = unjoin(sample);
        let name = Ordered::id_in(name);
        done += Fields(work).take::<u128>()?;
        let closed = splitters.len() as u128 + 1;
        let is_full = closed < count.into() && done >= all / u128::from(count) * closed;
        if is_full && splitters.last().is_none_or(|last| last != name) {
            splitters.push(name.to_vec());
        }
        Ok(())
    })?;
    Ok(splitters)
}

fn send(splitters: &[Vec<u8>], records: &mut Records, task: &mut Task) -> Result<()> {
    let mut post = Post::new(SPLITTERS, task);
    while let Some(mut record) = records.next_of(SENDER)? {
        let block = record.payload.take()?;
        for (at, name) in (0..).zip(splitters) {
            post.send_name(&mut task.out, (block, None), at, name)?;
        }
        post.flush(&mut task.out)?;
    }
    Ok(())
}
