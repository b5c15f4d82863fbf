//! Sends a block of the graph as records: its names in id order, then its edges as indexes into
//! those names. An id is thus written once per block instead of once per edge.

use std::sync::Mutex;

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::dealer;
use super::parcels::{self, BLOCK, NAMES, SPLITTERS, at};
use super::partitions::{self, Demand};
use super::post::{self, Post};
use crate::base::scratch::pieces;
use crate::base::workers;
use crate::graph::sketch::Size;
use crate::graph::store::Store;
use crate::graph::{Block, EdgeList, Edges, Lists, Node, Repeats, Sink};
use crate::runtime::{Direction, Needs, Weighting};
use crate::steps::plan::Feed;
use crate::stream::{Records, Task};

/// `size` is that of all the blocks so far.
pub fn send(
    needs: Needs,
    (demand, size): (Demand, &Size),
    block: Block,
    task: &mut Task,
) -> Result<()> {
    let mut graph = block.into_edge_list(task.budget())?;
    let places = graph.number_in_id_order();
    let EdgeList { names, edges } = graph;
    let edges = edges.arranged(|edges| {
        edges.change_ends(|[source, target]| [places[target as usize], places[source as usize]]);
    })?;
    drop(places);
    // Mappers cannot coordinate, so a block is identified by a hash of its names. The high bit
    // keeps that apart from every partition number.
    let hash = names.nodes().fold(0, |hash, node| xxh3_64_with_seed(names.name(node), hash));
    let group = hash >> 1 | 1 << 62;
    post::send_names(&names, group, task)?;

    let is_scaled = needs.weighting == Weighting::Whole;
    let heaviest = if is_scaled { edges.heaviest(needs.direction.keeps_loops())? } else { 0.0 };
    partitions::send_block(group, heaviest, task)?;
    let stored = stored_edges(&edges, names.len(), needs.direction)?;
    partitions::sample(&names, group, demand.node_bytes, task, |node| stored[node as usize])?;
    drop(stored);

    // Sorted lists take time to make. They pay in a shuffle, since they have half the bytes of
    // pairs, and where `translate` has too many cells to fill them all at once.
    let cells = demand.likely(size, task).saturating_pow(2);
    if task.is_on_one_machine() && cells <= dealer::piles(task) as u64 {
        return send_pairs(&edges, group, task);
    }
    // Repeats stay separate for now, since weights can be summed exactly only after scaling.
    let repeats = if is_scaled { Repeats::KeepSorted } else { needs.weighting.repeats() };
    send_lists(&edges.into_lists(names.len(), repeats, &|_| ())?, group, task)
}

/// Estimates how many edges each node will bring to its partition, which is where it is the sender.
fn stored_edges(edges: &Store, nodes: usize, direction: Direction) -> Result<Vec<usize>> {
    const SAMPLES: usize = 1 << 16;
    let (stride, mut counts) = ((edges.len() / SAMPLES) | 1, vec![0; nodes]);
    edges.try_each_chunk(|edges| {
        for &[target, sender] in edges.ends.iter().step_by(stride) {
            counts[sender as usize] += stride;
            counts[target as usize] += if direction == Direction::Forward { 0 } else { stride };
        }
        Ok(())
    })?;
    Ok(counts)
}

fn send_pairs(edges: &Store, group: u64, task: &mut Task) -> Result<()> {
    const EDGES_A_TURN: usize = 1 << 14;
    let (mut posts, out) = (Post::for_threads(BLOCK, task), Mutex::new(&mut task.out));
    edges.try_each_chunk(|edges| {
        workers::in_turns(&mut posts, pieces(0..edges.len(), EDGES_A_TURN), |post, span| {
            let weights = edges.weights.get(span.clone()).unwrap_or_default();
            post.send_pairs(&mut &out, (group, None), (&edges.ends[span], weights))
        })
    })?;
    post::flush_all(&mut posts, &mut task.out)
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
