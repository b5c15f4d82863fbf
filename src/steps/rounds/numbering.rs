//! Numbers the nodes once, in id order. This moves only names, while edges stay in their blocks.
//!
//! `route` sends each block's names to their partitions. `number` sorts a partition's names and
//! sends their numbers back to the blocks. `translate` then renumbers each edge and sends it to its
//! sender's partition.

use std::ops::Range;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::bands::Bands;
use super::parcels::{
    self, BLOCK, Cell, EDGES, NAMES, NO_SUCH_NODE, NUMBERS, SPLITTERS, WANTED, id_of, place_of,
};
use super::post::{self, Post, Shared};
use super::sampling;
use crate::base::scratch::pieces;
use crate::base::{Scratch, workers};
use crate::graph::edge_file::CHUNK;
use crate::graph::{Dictionary, Keys, Names, Node, Row, id};
use crate::runtime::sample::Sample;
use crate::runtime::{Direction, Id};
use crate::stream::records::Record;
use crate::stream::{Counter, Records, Task};

pub fn route(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut posts = Post::for_threads(WANTED, task);
    while let Some(block) = parcels::next_group(records)? {
        let splitters = parcels::read_names(records, SPLITTERS)?;
        let splitters: Vec<_> = splitters.nodes().map(|at| splitters.name(at)).collect();
        let out = Mutex::new(&mut task.out);
        parcels::in_turns(&mut posts, records, NAMES, |wanted, record| {
            let mut partition = 0;
            parcels::each_name(record, |node, name| {
                let is_before = |last: &&[u8]| id::compare(last, name).is_lt();
                if splitters.get(partition).is_some_and(is_before) {
                    partition = splitters.partition_point(is_before);
                }
                wanted.send_name(&mut &out, (partition as u64, Some(block)), node, name)
            })
        })?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    post::flush_all(&mut posts, &mut task.out)
}

pub fn number(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut posts = Post::for_threads(NUMBERS, task);
    task.counters.add(Counter::Nodes, 0);
    while let Some(partition) = parcels::next_group(records)? {
        let (mut names, requests) = Requests::read(records, task)?;
        let places = names.reorder(&names.in_id_order());
        let out = Mutex::new(&mut task.out);
        workers::in_turns(&mut posts, requests.blocks.iter(), |numbers, (block, span)| {
            let mut pairs = Vec::new();
            pieces(span.clone(), CHUNK).try_for_each(|piece| {
                requests.pairs.read(piece, &mut pairs)?;
                pairs.iter().try_for_each(|&[node, known]| {
                    numbers.send(
                        &mut &out,
                        (*block, node),
                        id_of(partition, places[known as usize]),
                    )
                })
            })
        })?;
        task.counters.add(Counter::Nodes, names.len() as u64);
        post::send_names(&names, partition, task)?;
        records.pass_on(BLOCK, &mut task.out)?;
    }
    post::flush_all(&mut posts, &mut task.out)
}

/// The names that the blocks want numbered. They wait on disk until the partition has all its names.
#[derive(Default)]
struct Requests {
    /// Each name's number in its block, and among the partition's names as they arrived.
    pairs: Scratch<[Node; 2]>,
    /// Each block, and its span in `pairs`.
    blocks: Vec<(u64, Range<usize>)>,
}

impl Requests {
    fn read(records: &mut Records, task: &Task) -> Result<(Names, Self)> {
        let (mut dictionary, mut requests) = (Dictionary::default(), Self::default());
        let (mut keys, mut nodes, mut known) = (Keys::default(), Vec::new(), Vec::new());
        while let Some((kind, block)) = parcels::next_cell(records, WANTED)? {
            let (start, mut bytes) = (requests.pairs.len(), 0);
            let mut look_up = |keys: &mut Keys, nodes: &mut Vec<Node>| {
                dictionary.add_all(keys, &mut known);
                keys.clear();
                let pairs = nodes.drain(..).zip(&known).map(|(node, &known)| [node, known]);
                requests.pairs.append(&pairs.collect::<Vec<_>>())
            };
            while let Some(record) = records.next_of(&kind)? {
                parcels::each_name(record, |node, name| {
                    keys.push(name);
                    nodes.push(node);
                    bytes += name.len();
                    if bytes < task.line_size() {
                        return Ok(());
                    }
                    bytes = 0;
                    look_up(&mut keys, &mut nodes)
                })?;
            }
            look_up(&mut keys, &mut nodes)?;
            requests.blocks.push((block, start..requests.pairs.len()));
        }
        Ok((dictionary.into_names(), requests))
    }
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
    post::flush_all(&mut posts, &mut task.out)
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
