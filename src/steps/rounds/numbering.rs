//! Numbers the nodes once, in id order. This moves only names, while edges stay in their blocks.
//!
//! `route` sends each block's names to their partitions. `number` sorts a partition's names and
//! sends their numbers back to the blocks. `translate` then renumbers each edge and sends it to its
//! sender's partition.

use std::ops::Range;
use std::sync::Mutex;

use anyhow::{Result, ensure};

use super::dealer::Dealer;
use super::parcels::{
    self, BLOCK, Cell, EDGES, NAMES, NO_SUCH_NODE, NUMBERS, SPLITTERS, WANTED, id_of, place_of,
};
use super::post::{self, Outlet, Post, Shared};
use super::sampling;
use crate::base::prefetch::{map_ahead, prefetched};
use crate::base::{Scratch, workers};
use crate::graph::{Dictionary, Edges, Keys, Node, id};
use crate::runtime::sample::Sample;
use crate::runtime::{Direction, Id};
use crate::stream::records::Record;
use crate::stream::{Address, Counter, Records, Task};

pub fn route(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut posts = Post::for_threads(WANTED, task);
    let is_before = |splitter: &[u8], name: &[u8]| id::compare(splitter, name).is_lt();
    while let Some(block) = parcels::next_group(records)? {
        let splitters = parcels::read_names(records, SPLITTERS)?;
        let splitters: Vec<_> = splitters.nodes().map(|at| splitters.name(at)).collect();
        let out = Mutex::new(&mut task.out);
        let partition_of = |name: &[u8]| splitters.partition_point(|last| is_before(last, name));
        parcels::in_turns(&mut posts, records, NAMES, |wanted, mut record| {
            // The names are in id order, so most parcels can go to one partition as they are.
            let [mut partition, last] =
                parcels::outer_names(record)?.map(|name| partition_of(&name));
            if partition == last {
                let address = Address { partition: last as u64, kind: WANTED, cell: Some(block) };
                return (&out).send(address, record.payload.text());
            }
            parcels::each_name(record, |node, name| {
                if splitters.get(partition).is_some_and(|last| is_before(last, name)) {
                    partition = partition_of(name);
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
        let Requests { dictionary, pairs, batches } = Requests::read(records, task)?;
        let mut names = dictionary.into_names();
        let places = names.reorder(&names.in_id_order());
        let out = Mutex::new(&mut task.out);
        workers::in_turns(&mut posts, batches.into_iter(), |numbers, (block, span)| {
            let mut batch = Vec::new();
            pairs.read(span, &mut batch)?;
            batch.iter().try_for_each(|&[node, known]| {
                numbers.send(&mut &out, (block, node), id_of(partition, places[known as usize]))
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
    dictionary: Dictionary,
    /// Each name's number in its block, and in the dictionary.
    pairs: Scratch<[Node; 2]>,
    /// Each batch's block, and its span in `pairs`.
    batches: Vec<(u64, Range<usize>)>,
}

/// Some names of one block, which are looked up together.
#[derive(Default)]
struct Batch {
    keys: Keys,
    nodes: Vec<Node>,
    bytes: usize,
}

impl Requests {
    fn read(records: &mut Records, task: &Task) -> Result<Self> {
        let (requests, enough) = (Mutex::new(Self::default()), task.line_size());
        let mut batches = workers::hire(Batch::default);
        batches.truncate(post::threads(task));
        parcels::numbered_in_turns(&mut batches, records, WANTED, |own, block, record| {
            // On the stack, the batch's lengths stay apart from those of the other threads.
            let mut batch = std::mem::take(own);
            parcels::each_name(record, |node, name| {
                if batch.bytes >= enough {
                    workers::lock(&requests)?.add(block, &mut batch)?;
                }
                batch.keys.push(name);
                batch.nodes.push(node);
                batch.bytes += name.len();
                Ok(())
            })?;
            *own = batch;
            workers::lock(&requests)?.add(block, own)
        })?;
        Ok(std::mem::take(&mut *workers::lock(&requests)?))
    }

    /// Empties the batch.
    fn add(&mut self, block: u64, batch: &mut Batch) -> Result<()> {
        let (mut known, start) = (Vec::new(), self.pairs.len());
        self.dictionary.add_all(&batch.keys, &mut known);
        batch.keys.clear();
        batch.bytes = 0;
        let pairs = batch.nodes.drain(..).zip(known).map(|(node, known)| [node, known]);
        self.pairs.append(&pairs.collect::<Vec<_>>())?;
        self.batches.push((block, start..self.pairs.len()));
        Ok(())
    }
}

pub fn translate(
    direction: Direction,
    sample: Option<Sample>,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let mut dealers = Dealer::for_threads(EDGES, task)?;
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
        parcels::in_turns(&mut dealers, records, BLOCK, |dealer, record| {
            send_edges(record, (direction, &ids), dealer, &out)
        })?;
    }
    dealers.iter_mut().try_for_each(|dealer| dealer.flush(&mut task.out))
}

/// Sends the edges of a block's record, whose nodes have these global numbers.
fn send_edges(
    record: Record,
    (direction, ids): (Direction, &[Id]),
    dealer: &mut Dealer,
    mut out: Shared,
) -> Result<()> {
    let (tag_bits, keeps_loops) = (direction.tag_bits(), direction.keeps_loops());
    let is_second = direction == Direction::Reversible;
    let (mut edges, mut numbered) = (Edges::default(), Vec::new());
    parcels::unpack(record, |lists| {
        edges.clear();
        ensure!(lists.add_to(&mut edges) <= ids.len() && lists.are_below(ids.len()), NO_SUCH_NODE);
        // In a pass of their own, the cache misses overlap.
        numbered.resize(2 * edges.len(), 0);
        let nodes = (edges.ends.as_flattened(), &mut numbered[..]);
        map_ahead(
            nodes,
            |node| prefetched(ids, node as usize).into(),
            |node, _| ids[node as usize],
        );
        for (at, &[target, sender]) in numbered.as_chunks().0.iter().enumerate() {
            if target == sender && !keeps_loops {
                continue;
            }
            let ((own, target), (other, sender)) = (place_of(target), place_of(sender));
            let (cell, weight) =
                (Cell { partition: own, is_second: false }, edges.weights.get(at).copied());
            dealer.deal(&mut out, (other, sender << tag_bits), (cell, target), weight)?;
            if direction != Direction::Forward {
                let (mirrored, cell) =
                    (target << tag_bits | tag_bits, Cell { partition: other, is_second });
                dealer.deal(&mut out, (own, mirrored), (cell, sender), weight)?;
            }
        }
        Ok(())
    })
}
