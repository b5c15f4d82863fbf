//! Sends a block of the graph as records: its names in id order, then each node's senders as
//! indexes into those names. An id is thus written once per block instead of once per edge.

use std::sync::Mutex;

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::parcels::{self, BLOCK, NAMES, SPLITTERS, at};
use super::partitions;
use super::post::{self, Post};
use crate::base::workers;
use crate::graph::{Block, Lists, Node, Repeats, Row, Sink};
use crate::runtime::{Direction, Needs, Weighting};
use crate::steps::plan::Feed;
use crate::stream::{Records, Task};

pub fn send(needs: Needs, node_bytes: usize, block: Block, task: &mut Task) -> Result<()> {
    let mut graph = block.into_edge_list(task.budget())?;
    let places = graph.number_in_id_order();
    // Repeats stay separate for now, since weights can be summed exactly only after scaling.
    let is_scaled = needs.weighting == Weighting::Whole;
    let repeats = if is_scaled { Repeats::KeepSorted } else { needs.weighting.repeats() };
    let (names, senders) = graph.into_lists(repeats, |edges| {
        edges.change_ends(|[source, target]| [places[target as usize], places[source as usize]]);
    })?;
    // Mappers cannot coordinate, so a block is identified by a hash of its names. The high bit
    // keeps that apart from every partition number.
    let hash = names.nodes().fold(0, |hash, node| xxh3_64_with_seed(names.name(node), hash));
    let group = hash >> 1 | 1 << 62;
    post::send_names(&names, group, task)?;
    let heaviest = send_lists(&senders, group, task, |node, list| {
        let links = list.edges().take_while(|_| is_scaled);
        let links = links.filter(|&(sender, _)| sender != node || needs.direction.keeps_loops());
        links.fold(0.0, |heaviest, (_, weight)| weight.max(heaviest))
    })?;

    // An edge is stored in its sender's partition, so a node's work is its out-degree.
    let out_degrees = senders.in_degrees()?;
    partitions::send_block(group, heaviest, task)?;
    partitions::sample(&names, group, node_bytes, task, |node| {
        let mirrored = if needs.direction == Direction::Forward { 0 } else { senders.degree(node) };
        out_degrees[node as usize] as usize + mirrored
    })
}

/// Returns the largest weight that `weigh` finds in any list.
fn send_lists(
    lists: &Lists,
    group: u64,
    task: &mut Task,
    weigh: impl Fn(Node, Row) -> f64 + Sync,
) -> Result<f64> {
    const NODES_A_TURN: usize = 1 << 12;
    let posts = Post::for_threads(BLOCK, task).into_iter();
    let mut senders: Vec<_> = posts.map(|post| (post, lists.reader(), 0.0_f64)).collect();
    let (out, firsts) = (Mutex::new(&mut task.out), lists.nodes().step_by(NODES_A_TURN));
    workers::in_turns(&mut senders, firsts, |(post, reader, heaviest), first| {
        reader.each_row((first..lists.nodes().end).take(NODES_A_TURN), |node, list| {
            *heaviest = weigh(node, list).max(*heaviest);
            post.send_list(&mut &out, (group, None), node, list)
        })
    })?;
    post::flush_all(senders.iter_mut().map(|(post, ..)| post), &mut task.out)?;
    Ok(senders.iter().fold(0.0, |all, (.., heaviest)| heaviest.max(all)))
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
        let mut ends = Vec::new();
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
                parcels::each_list(record, |target, senders| {
                    let target = *at(&mut nodes, target)?;
                    ends.clear();
                    for &sender in senders.targets {
                        ends.push([*at(&mut nodes, sender)?, target]);
                    }
                    sink.add(&ends, senders.weights);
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
