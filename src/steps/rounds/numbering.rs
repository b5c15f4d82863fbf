//! Numbers the nodes once, in id order. This moves only names, while edges stay in their blocks.
//!
//! `route` sends each block's names to their partitions. `number` sorts a partition's names and
//! sends their numbers back to the blocks. `translate` then renumbers each edge and sends it to its
//! sender's partition.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::bands::Bands;
use super::parcels::{
    self, BLOCK, Cell, EDGES, NAMES, NO_SUCH_NODE, NUMBERS, SPLITTERS, WANTED, id_of, place_of,
};
use super::post::{self, Post, Shared};
use super::sampling;
use crate::graph::names::places;
use crate::graph::{Dictionary, Node, Row, id};
use crate::runtime::sample::Sample;
use crate::runtime::{Direction, Id};
use crate::stream::records::Record;
use crate::stream::{Counter, Records, Task};

/// Sends each name twice, so that a partition has all its names before any block's request.
pub fn route(records: &mut Records, task: &mut Task) -> Result<()> {
    let posts = |kind| Post::for_threads(kind, task);
    let mut posts: Vec<_> = posts(NAMES).into_iter().zip(posts(WANTED)).collect();
    while let Some(block) = parcels::next_group(records)? {
        let splitters = parcels::read_names(records, SPLITTERS)?;
        let splitters: Vec<_> = splitters.nodes().map(|at| splitters.name(at)).collect();
        let out = Mutex::new(&mut task.out);
        parcels::in_turns(&mut posts, records, NAMES, |(names, wanted), record| {
            let mut partition = 0;
            parcels::each_name(record, |node, name| {
                let is_before = |last: &&[u8]| id::compare(last, name).is_lt();
                if splitters.get(partition).is_some_and(is_before) {
                    partition = splitters.partition_point(is_before);
                }
                names.send_name(&mut &out, (partition as u64, None), node, name)?;
                wanted.send_name(&mut &out, (partition as u64, Some(block)), node, name)
            })
        })?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    posts.iter_mut().flat_map(|(a, b)| [a, b]).try_for_each(|post| post.flush(&mut task.out))
}

pub fn number(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut posts = Post::for_threads(NUMBERS, task);
    task.counters.add(Counter::Nodes, 0);
    while let Some(partition) = parcels::next_group(records)? {
        let mut dictionary = Dictionary::default();
        while let Some(record) = records.next_of(NAMES)? {
            parcels::each_name(record, |_, name| {
                dictionary.add(name);
                Ok(())
            })?;
        }
        let order = dictionary.in_id_order();
        let places = places(&order);
        let out = Mutex::new(&mut task.out);
        parcels::numbered_in_turns(&mut posts, records, WANTED, |numbers, block, record| {
            parcels::each_name(record, |node, name| {
                let known = dictionary.find(name).context("some names are missing")?;
                numbers.send(&mut &out, (block, node), id_of(partition, places[known as usize]))
            })
        })?;
        let mut names = dictionary.into_names();
        names.keep(order.into_iter());
        task.counters.add(Counter::Nodes, names.len() as u64);
        post::send_names(&names, partition, task)?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    posts.iter_mut().try_for_each(|numbers| numbers.flush(&mut task.out))
}

pub fn translate(
    direction: Direction,
    sample: Option<Sample>,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (bands, mut posts) = (Bands::of(task)?, Post::for_bands(EDGES, task));
    while let Some(group) = parcels::next_group(records)? {
        if let Some(sample) = sample {
            let names = parcels::read_names(records, NAMES)?;
            sampling::send_hashes(sample, &names, task)?;
            post::send_names(&names, group, task)?;
        }
        records.pass_on(NAMES, &mut task.out)?;
        let mut ids = Vec::new();
        parcels::each_value(records, NUMBERS, |node, id: Id| {
            ids.resize(ids.len().max(node as usize + 1), Id::MAX);
            ids[node as usize] = id;
            Ok(())
        })?;
        ensure!(!ids.contains(&Id::MAX), "some numbers are missing");
        let out = Mutex::new(&mut task.out);
        parcels::in_turns(&mut posts, records, BLOCK, |edges, record| {
            send_edges(record, (direction, bands, &ids), edges, &out)
        })?;
    }
    posts.iter_mut().try_for_each(|edges| edges.flush(&mut task.out))
}

/// Sends the edges of a block's record, whose nodes have these global numbers.
fn send_edges(
    record: Record,
    (direction, bands, ids): (Direction, Bands, &[Id]),
    edges: &mut Post,
    mut out: Shared,
) -> Result<()> {
    let (tag_bits, keeps_loops) = (direction.tag_bits(), direction.keeps_loops());
    let is_second = direction == Direction::Reversible;
    let place = |node: Node| ids.get(node as usize).map(|&id| place_of(id)).context(NO_SUCH_NODE);
    let (mut senders, mut members) = (Vec::new(), Vec::new());
    parcels::each_list(record, |target, list| {
        senders.clear();
        for &sender in list.targets {
            senders.push(place(sender)?);
        }
        let ((own, target), mut weights) = (place(target)?, list.weights);
        let is_dropped = |&sender: &(u64, Node)| !keeps_loops && sender == (own, target);
        // The senders are in id order, so those of one partition are adjacent.
        for run in senders.chunk_by(|a, b| a.0 == b.0 && is_dropped(a) == is_dropped(b)) {
            let (other, weights) = (run[0].0, weights.split_off(..run.len()).unwrap_or_default());
            if is_dropped(&run[0]) {
                continue;
            }
            members.clear();
            members.extend(run.iter().map(|&(_, sender)| sender << tag_bits));
            let (to, place) =
                bands.address(other, Cell { partition: own, is_second: false }, target);
            edges.send_list(&mut out, to, place, Row::new(&members, weights))?;

            let mirrored = [target << tag_bits | tag_bits as Node];
            for (at, &(_, sender)) in
                run.iter().enumerate().take_while(|_| direction != Direction::Forward)
            {
                let list = Row::new(&mirrored, weights.get(at..=at).unwrap_or_default());
                let (to, place) = bands.address(own, Cell { partition: other, is_second }, sender);
                edges.send_list(&mut out, to, place, list)?;
            }
        }
        Ok(())
    })
}
