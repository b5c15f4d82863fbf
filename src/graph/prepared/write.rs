//! Makes a prepared graph. The same edges give the same bytes, whatever the budget or the threads.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::blocks::{BlockWriter, Target};
use super::collector::COST;
use super::format::{Header, WeightType};
use super::selection::Selection;
use super::stored::Prepared;
use crate::base::number::{from_rising, rising};
use crate::base::time::Time;
use crate::base::{Buffer, Sorter};
use crate::graph::store::EdgeBuffer;
use crate::graph::{EdgeList, Edges, Lists, Names, Node, Repeats, Weights};

/// What is known of a graph besides its edges.
#[derive(Clone, Copy)]
pub struct Facts {
    pub is_undirected: bool,
    pub has_weights: bool,
    pub lost_weights: bool,
    /// The weights are times.
    pub has_times: bool,
}

pub fn write(
    mut graph: EdgeList,
    facts: Facts,
    budget: usize,
    target: &mut dyn Target,
) -> Result<()> {
    let mut header = Header {
        is_undirected: facts.is_undirected,
        lost_weights: facts.lost_weights,
        nodes: graph.names.len(),
        ..Header::default()
    };
    let (weights, has_negative_weights, are_all_one) = survey_weights(&graph)?;
    if facts.has_weights || !are_all_one {
        (header.weights, header.has_negative_weights) = (weights, has_negative_weights);
    }
    if facts.has_times {
        graph.each_chunk(|edges| {
            header.has_dates |= edges.weights.iter().any(|&time| Time(time).is_date())
        })?;
    }
    let places = graph.number_in_id_order();
    let (names, lists) = graph.into_lists(Repeats::Keep, |edges| edges.renumber(&places))?;
    drop(places);
    let mut body = BlockWriter::new(target)?;
    header.name_bytes = write_names(&names, &mut body)?;
    drop(names);

    let room = lists.room();
    let mut out = OutEdges::new(header.weights, room.is_some(), budget)?;
    out.write(&lists, budget, &mut body)?;
    drop(lists);
    (header.edges, header.repeats) = (out.distinct.len(), out.repeat_count);
    write_starts(out.degrees.iter().map(|&degree| degree as usize), &mut body)?;
    for mut section in out.later {
        section.drain(|bytes| body.write(bytes))?;
    }

    let sources = out.distinct.close(room.unwrap_or(0))?.into_lists(
        header.nodes,
        Repeats::Drop,
        &Edges::reverse,
    )?;
    sources.reader().each_row(sources.nodes(), |_, row| write_nodes(row.targets, &mut body))?;
    write_starts(sources.nodes().map(|node| sources.degree(node)), &mut body)?;
    body.finish(header)
}

/// The narrowest type that holds the weights, whether any is negative, and whether all are 1.
fn survey_weights(graph: &EdgeList) -> Result<(WeightType, bool, bool)> {
    let (mut types, mut has_negative, mut are_all_one) =
        (WeightType::ALL[1..].to_vec(), false, true);
    graph.each_chunk(|edges| {
        for weights in edges.weights.chunks(1 << 12) {
            are_all_one = are_all_one && weights.iter().all(|&weight| weight == 1.0);
            // Every later type holds what `U8` does, and most weights are that small.
            if !weights.iter().fold(true, |all, &weight| all & WeightType::U8.holds(weight)) {
                types.retain(|kind| weights.iter().all(|&weight| kind.holds(weight)));
                has_negative |= weights.iter().any(|&weight| weight < 0.0);
            }
        }
    })?;
    Ok((types[0], has_negative, are_all_one))
}

fn write_names(names: &Names, body: &mut BlockWriter) -> Result<usize> {
    let bytes = write_starts(names.nodes().map(|node| names.name(node).len()), body)?;
    names.nodes().try_for_each(|node| body.write(names.name(node))).map(|()| bytes)
}

/// Writes where each item starts and where the last one ends, and returns that end.
fn write_starts(lengths: impl Iterator<Item = usize>, body: &mut BlockWriter) -> Result<usize> {
    [0].into_iter().chain(lengths).try_fold(0, |start, length| {
        body.write(&((start + length) as u64).to_le_bytes()).map(|()| start + length)
    })
}

fn write_nodes(nodes: &[Node], body: &mut BlockWriter) -> Result<()> {
    if cfg!(target_endian = "little") {
        return body.write(bytemuck::cast_slice(nodes));
    }
    nodes.iter().try_for_each(|node| body.write(&node.to_le_bytes()))
}

/// Some sources' edges, split into the lightest of each pair and the repeats.
#[derive(Default)]
struct Split {
    distinct: Vec<[Node; 2]>,
    /// The bytes of the sections `Weights`, `Repeats` and `RepeatWeights`.
    later: [Vec<u8>; 3],
    last: Option<[Node; 2]>,
}

impl Split {
    /// Edges must come in the order of their sources, then their targets, then their weights.
    #[inline]
    fn push(&mut self, ends: [Node; 2], weight: f64, kind: WeightType) {
        if self.last.replace(ends) == Some(ends) {
            self.later[1].extend(ends.map(Node::to_le_bytes).as_flattened());
            kind.put(weight, &mut self.later[2]);
        } else {
            self.distinct.push(ends);
            kind.put(weight, &mut self.later[0]);
        }
    }

    fn of(lists: &Lists, sources: Range<Node>, kind: WeightType) -> Result<Self> {
        let (mut split, mut small, mut large) = (Self::default(), Vec::new(), Vec::new());
        let mut reader = lists.reader();
        for source in sources.clone() {
            let row = reader.row(source, source + 1..sources.end)?;
            // A whole number fits beside its target in one word, which sorts much faster.
            if kind <= WeightType::U32 {
                small.clear();
                small
                    .extend(row.edges().map(|(target, weight)| {
                        u64::from(target) << 32 | u64::from(weight as u32)
                    }));
                small.sort_unstable();
                small.iter().for_each(|&edge| {
                    split.push([source, (edge >> 32) as Node], f64::from(edge as u32), kind)
                });
            } else {
                large.clear();
                large.extend(row.edges().map(|(target, weight)| (target, rising(weight))));
                large.sort_unstable();
                large.iter().for_each(|&(target, weight)| {
                    split.push([source, target], from_rising(weight), kind)
                });
            }
        }
        Ok(split)
    }
}

/// Writes the section `Targets`, and gathers what the sections after it need.
struct OutEdges {
    kind: WeightType,
    degrees: Vec<u32>,
    distinct: EdgeBuffer,
    repeat_count: usize,
    later: [Buffer; 3],
}

impl OutEdges {
    fn new(kind: WeightType, is_on_disk: bool, budget: usize) -> Result<Self> {
        let mut distinct = EdgeBuffer::default();
        if is_on_disk {
            distinct.spill()?;
        }
        let later = [(); 3].map(|()| Buffer::new((budget / 16).max(1 << 20)));
        Ok(Self { kind, degrees: Vec::new(), distinct, repeat_count: 0, later })
    }

    fn write(&mut self, lists: &Lists, budget: usize, body: &mut BlockWriter) -> Result<()> {
        const EDGES_A_SLICE: usize = 1 << 15;
        let slots = 4 * rayon::current_num_threads();
        let longest = (budget / 128 / slots).max(EDGES_A_SLICE);
        self.degrees = vec![0; lists.len()];
        let mut sources = lists.nodes().peekable();
        while let Some(&first) = sources.peek() {
            if let Some(hub) = sources.next_if(|&source| lists.degree(source) > longest) {
                self.write_hub(lists, hub, budget, body)?;
                continue;
            }
            let (mut slices, mut start) = (Vec::new(), first);
            for _ in 0..slots {
                let (mut edges, mut end) = (0, start);
                while let Some(source) = sources
                    .next_if(|&source| edges < EDGES_A_SLICE && lists.degree(source) <= longest)
                {
                    (edges, end) = (edges + 1 + lists.degree(source), source + 1);
                }
                slices.push(std::mem::replace(&mut start, end)..end);
            }
            let splits = slices
                .into_par_iter()
                .with_max_len(1)
                .map(|slice| Split::of(lists, slice, self.kind));
            splits
                .collect::<Result<Vec<_>>>()?
                .iter_mut()
                .try_for_each(|split| self.take(split, body))?;
        }
        Ok(())
    }

    /// With its repeats, one node's list may be larger than memory.
    fn write_hub(
        &mut self,
        lists: &Lists,
        hub: Node,
        budget: usize,
        body: &mut BlockWriter,
    ) -> Result<()> {
        let (mut sorter, mut split) = (Sorter::new(budget / 8), Split::default());
        lists.reader().each_row(hub..hub + 1, |_, row| {
            row.edges().try_for_each(|(target, weight)| {
                sorter.push(
                    &(u128::from(target) << 64 | u128::from(rising(weight))).to_be_bytes()[4..],
                )
            })
        })?;
        sorter.drain(|edge| {
            let edge = edge.iter().fold(0_u128, |all, &byte| all << 8 | u128::from(byte));
            split.push([hub, (edge >> 64) as Node], from_rising(edge as u64), self.kind);
            if split.distinct.len() + split.later[1].len() < 1 << 16 {
                Ok(())
            } else {
                self.take(&mut split, body)
            }
        })?;
        self.take(&mut split, body)
    }

    fn take(&mut self, split: &mut Split, body: &mut BlockWriter) -> Result<()> {
        for run in split.distinct.chunk_by(|a, b| a[0] == b[0]) {
            self.degrees[run[0][0] as usize] += run.len() as u32;
        }
        write_nodes(&split.distinct.iter().map(|ends| ends[1]).collect::<Vec<_>>(), body)?;
        self.distinct.add(&split.distinct, &[]);
        self.distinct.check()?;
        split.distinct.clear();
        self.repeat_count += split.later[1].len() / size_of::<[Node; 2]>();
        self.later
            .iter_mut()
            .zip(&mut split.later)
            .try_for_each(|(all, more)| all.put(std::mem::take(more)))
    }
}

impl Prepared {
    /// Writes the graph again, as if it had been prepared with these options.
    pub fn save(
        &self,
        is_undirected: bool,
        is_reversed: bool,
        min_weight: Option<f64>,
        budget: usize,
        target: &mut dyn Target,
    ) -> Result<()> {
        if min_weight.is_none() && !is_reversed {
            return self.copy_to(is_undirected, target);
        }
        self.check_weights(Weights::Ignored, min_weight)?;
        let nodes = self.name_bytes() + self.nodes() * COST.node;
        let edges = COST.of_edges(self.lines(), self.nodes());
        let room = (nodes + edges > budget).then(|| COST.room(nodes, budget));
        let kept = Selection {
            graph: self,
            is_mirrored: false,
            is_reversed,
            with_weights: true,
            min_weight,
            room,
        };
        let graph = EdgeList { names: self.names_in(0..self.nodes())?, edges: kept.store()? };
        write(
            graph,
            Facts {
                is_undirected,
                has_weights: self.has_weights(),
                lost_weights: self.header().lost_weights,
                has_times: self.header().has_dates,
            },
            budget,
            target,
        )
    }
}
