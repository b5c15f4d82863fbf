//! Sends a block of the graph as records: its names in id order, and its edges as the numbers of
//! those names. An id is thus written once per block instead of once per edge.

use std::cell::LazyCell;
use std::sync::Mutex;

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::dealer;
use super::parcels::{self, BLOCK, NAMES, SPLITTERS, at};
use super::partitions::{self, Demand};
use super::post::{self, Post};
use crate::base::scratch::pieces;
use crate::base::workers;
use crate::graph::names::places;
use crate::graph::sketch::Size;
use crate::graph::store::{EdgeBuffer, Store};
use crate::graph::{Block, EdgeList, Edges, Lists, Node, Repeats, Sink};
use crate::runtime::{Direction, Weighting};
use crate::steps::plan::{Courier, Feed};
use crate::stream::{Records, Task};

/// This bit keeps a block's group apart from every partition number.
const BLOCK_MARK: u64 = 1 << 62;

pub struct BlockCourier<F> {
    /// A graph that one task holds whole is never sent, so this is worked out only when needed.
    demand: LazyCell<Demand, F>,
    blocks_sent: u64,
    /// Of the open block's edges so far: the largest weight, and about how many each node will
    /// bring to its partition, which is where it is the sender.
    heaviest: f64,
    stored: Vec<u32>,
}

impl<F: FnOnce() -> Demand> BlockCourier<F> {
    pub fn new(demand: F) -> Self {
        Self { demand: LazyCell::new(demand), blocks_sent: 0, heaviest: 0.0, stored: Vec::new() }
    }

    fn count(&mut self, edges: &Store, nodes: usize) -> Result<()> {
        const SAMPLES: usize = 1 << 14;
        let (needs, stride) = (self.demand.needs, (edges.len() / SAMPLES) | 1);
        if needs.weighting == Weighting::Whole {
            self.heaviest = self.heaviest.max(edges.heaviest(needs.direction.keeps_loops())?);
        }
        let sending_ends = if needs.direction == Direction::Forward { 1 } else { 2 };
        self.stored.resize(nodes, 0);
        edges.try_each_chunk(|edges| {
            for &node in edges.ends.iter().step_by(stride).flat_map(|ends| &ends[..sending_ends]) {
                let count = &mut self.stored[node as usize];
                *count = count.saturating_add(stride as u32);
            }
            Ok(())
        })
    }

    /// Only one machine sends pairs. It has one mapper, so that can simply count its blocks.
    fn send_pairs(&self, edges: &Store, task: &mut Task) -> Result<u64> {
        const EDGES_A_TURN: usize = 1 << 12;
        let group = BLOCK_MARK | self.blocks_sent;
        let (mut posts, out) = (Post::for_threads(BLOCK, task), Mutex::new(&mut task.out));
        edges.try_each_chunk(|edges| {
            workers::in_turns(&mut posts, pieces(0..edges.len(), EDGES_A_TURN), |post, span| {
                let weights = edges.weights.get(span.clone()).unwrap_or_default();
                let pairs = edges.ends[span].iter().map(|&[source, target]| [target, source]);
                post.send_pairs(&mut &out, (group, None), (&pairs.collect::<Vec<_>>(), weights))
            })
        })?;
        post::flush_all(&mut posts, &mut task.out).map(|()| group)
    }
}

impl<F: FnOnce() -> Demand> Courier for BlockCourier<F> {
    /// Edges go as pairs, in the numbers that they were read with, or else as sorted lists. Those
    /// take time to make. They pay in a shuffle, since they have half the bytes, and where
    /// `translate` has too many cells to fill them all at once.
    fn sends_ahead(&self, size: &Size, task: &Task) -> bool {
        let cells = self.demand.likely(size, task).saturating_pow(2);
        task.is_on_one_machine() && cells <= dealer::piles(task) as u64
    }

    fn send_ahead(&mut self, edges: &mut EdgeBuffer, nodes: usize, task: &mut Task) -> Result<()> {
        edges.drain(|edges| {
            self.count(edges, nodes)?;
            self.send_pairs(edges, task).map(drop)
        })
    }

    fn send(&mut self, block: Block, size: &Size, task: &mut Task) -> Result<()> {
        let has_sent_pairs = !self.stored.is_empty();
        let takes_pairs = has_sent_pairs || self.sends_ahead(size, task);
        let EdgeList { mut names, edges } = block.into_edge_list(task.budget())?;
        self.count(&edges, names.len())?;
        let order = names.in_id_order();
        names.keep(order.iter().copied());
        let read_as = |node: Node| order[node as usize];
        let group = if takes_pairs {
            self.send_pairs(&edges, task)?
        } else {
            // Mappers cannot coordinate, so a block is identified by a hash of its names.
            let hash =
                names.nodes().fold(0, |hash, node| xxh3_64_with_seed(names.name(node), hash));
            hash >> 1 | BLOCK_MARK
        };
        let number = |node| if takes_pairs { read_as(node) } else { node };
        post::send_numbered_names(&names, number, group, task)?;
        partitions::send_block(group, std::mem::take(&mut self.heaviest), task)?;
        let stored = std::mem::take(&mut self.stored);
        let edges_of = |node| stored[read_as(node) as usize] as usize;
        partitions::sample(&names, group, self.demand.node_bytes, task, edges_of)?;
        self.blocks_sent += 1;
        if takes_pairs {
            return Ok(());
        }
        drop(stored);
        let places = places(&order);
        drop(order);
        // Repeats stay separate for now, since weights can be summed exactly only after scaling.
        let repeats = match self.demand.needs.weighting {
            Weighting::Whole => Repeats::KeepSorted,
            weighting => weighting.repeats(),
        };
        let lists = edges.into_lists(names.len(), repeats, &|edges| {
            edges
                .change_ends(|[source, target]| [places[target as usize], places[source as usize]]);
        })?;
        send_lists(&lists, group, task)
    }
}

fn send_lists(lists: &Lists, group: u64, task: &mut Task) -> Result<()> {
    const NODES_A_TURN: usize = 1 << 12;
    let posts = Post::for_threads(BLOCK, task).into_iter();
    let mut senders: Vec<_> = posts.map(|post| (post, lists.reader())).collect();
    let (out, firsts) = (Mutex::new(&mut task.out), lists.nodes().step_by(NODES_A_TURN));
    workers::in_turns(&mut senders, firsts, |(post, reader), first| {
        reader.each_row((first..lists.nodes().end).take(NODES_A_TURN), |node, list| {
            post.send_list(&mut &out, (group, None), node, list)
        })
    })?;
    post::flush_all(senders.iter_mut().map(|(post, _)| post), &mut task.out)
}

/// The blocks that one reducer gets in `whole`.
pub struct Blocks<'a>(pub &'a mut Records);

impl Feed for Blocks<'_> {
    /// `make_room` must not clear the dictionary, since node numbers are kept across calls.
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        mut make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        let mut edges = Edges::default();
        while self.0.next_group()?.is_some() {
            while self.0.next_of(SPLITTERS)?.is_some() {}
            let mut nodes: Vec<Node> = Vec::new();
            while let Some(record) = self.0.next_of(NAMES)? {
                parcels::each_name(record, |place, name| {
                    nodes.resize(nodes.len().max(place as usize + 1), Node::MAX);
                    nodes[place as usize] = sink.names_mut().add(name);
                    Ok(())
                })?;
            }
            anyhow::ensure!(!nodes.contains(&Node::MAX), "some names are missing");
            while let Some(record) = self.0.next_of(BLOCK)? {
                parcels::unpack(record, |lists| {
                    edges.clear();
                    lists.add_to(&mut edges);
                    for ends in &mut edges.ends {
                        *ends = [*at(&mut nodes, ends[1])?, *at(&mut nodes, ends[0])?];
                    }
                    sink.add(&edges.ends, &edges.weights);
                    Ok(())
                })?;
                if sink.bytes() > task.budget() {
                    make_room(sink, task)?;
                }
            }
        }
        Ok(())
    }
}
