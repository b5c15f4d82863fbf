//! Rounds of messages along edges, for graphs that do not fit one task.
//!
//! Nodes are hashed into parts. A reducer holds the states of one part while that part's edges
//! stream past, in cells by the part of their target. So it combines the messages of one cell at
//! a time, and a hub is just a source that turns up in many records.
//!
//! | Record | Payload |
//! |---|---|
//! | `PART⇥1-nodes` | `node⇥state…`, many to a line |
//! | `PART⇥2-messages` | `node⇥message…`, many to a line |
//! | `PART⇥3-inner` | a pack of the edges within the part |
//! | `PART⇥4-to-PART` | a pack of the edges to another part |

use anyhow::{Context, Result, ensure};

use super::packs::{Neighbours, Shape};
use crate::graph::dictionary::UNKNOWN;
use crate::graph::edges::DIRECTIONS;
use crate::graph::pack::{Target, each_target};
use crate::graph::{Address, Block, Csr, Dictionary, Keys, Node, Outbox, Pack, Repeats, Sink, id};
use crate::stream::Counter;
use crate::stream::exit::shown;
use crate::stream::number::parse_whole;
use crate::stream::{Fields, Put, Records, Take, Task};

pub const NODES: &str = "1-nodes";
pub const MESSAGES: &str = "2-messages";
const INNER: &str = "3-inner";
const OUTER: &str = "4-to";

fn cell(from: u64, to: u64) -> Address {
    if from == to {
        Address::new(from, INNER)
    } else {
        Address { partition: from, kind: OUTER, cell: Some(to) }
    }
}

/// The mapper of `link`: sends nodes to their parts and edges to their cells.
pub fn split(shape: Shape, records: &mut Records, task: &mut Task) -> Result<()> {
    let parts = task.aggregate(Counter::Parts)?;
    let mut outbox = Outbox::new(task);
    let [forward, backward] =
        DIRECTIONS.map(|mark| (shape.neighbours == Neighbours::Marked).then_some(mark));
    let is_mirrored = shape.neighbours != Neighbours::Targets;
    while let Some(mut record) = records.any()? {
        let (out, mut edges) = (&mut task.out, Vec::new());
        while !record.payload.is_empty() {
            let source = record.payload.id()?;
            let own = id::partition(source, parts);
            outbox.send(out, Address::new(own, NODES), source)?;
            edges.clear();
            each_target(&mut record.payload, shape.weighted, |name, weight| {
                let other = id::partition(name, parts);
                if !is_mirrored {
                    edges.push((other, Target(name, weight)));
                } else if name != source {
                    edges.push((other, Target(name, forward)));
                    outbox.send(out, cell(other, own), (name, Target(source, backward), ""))?;
                }
                Ok(())
            })?;
            edges.sort_unstable_by_key(|&(other, _)| other);
            for run in edges.chunk_by(|a, b| a.0 == b.0) {
                let targets = run.iter().map(|(_, target)| target);
                outbox.send_row(out, cell(own, run[0].0), source, targets)?;
            }
        }
    }
    outbox.flush(&mut task.out)
}

/// One part's nodes and their states, with its other records still to be read, in this order:
/// messages, then edges.
pub struct Part<'a, S> {
    pub number: u64,
    pub names: Dictionary,
    pub states: Vec<S>,
    pub records: &'a mut Records,
    pub task: &'a mut Task,
    pub outbox: &'a mut Outbox,
    shape: Shape,
    /// The kind of the cell being read.
    cell_kind: Vec<u8>,
}

impl<S> Part<'_, S> {
    /// Visits each part of a reducer's input, with no nodes read yet.
    pub fn each_empty(
        shape: Shape,
        records: &mut Records,
        task: &mut Task,
        mut visit: impl FnMut(&mut Part<S>) -> Result<()>,
    ) -> Result<()> {
        let mut outbox = Outbox::new(task);
        while let Some(group) = records.next_group()? {
            let number = parse_whole(&group)
                .with_context(|| format!("{} is not a part's number", shown(&group)))?;
            let (names, states, shape) = (Dictionary::default(), Vec::new(), shape.symmetrised());
            visit(&mut Part {
                number,
                names,
                states,
                records,
                task,
                outbox: &mut outbox,
                shape,
                cell_kind: Vec::new(),
            })?;
        }
        outbox.flush(&mut task.out)
    }

    /// Visits each part of a reducer's input, with its states read.
    pub fn each(
        shape: Shape,
        records: &mut Records,
        task: &mut Task,
        mut visit: impl FnMut(&mut Part<S>) -> Result<()>,
    ) -> Result<()>
    where
        S: Take,
    {
        let (mut keys, mut nodes) = (Keys::default(), Vec::new());
        Self::each_empty(shape, records, task, |part| {
            while let Some(record) = part.records.next_of(NODES)? {
                read_items(record.payload, &mut keys, &mut part.states)?;
                part.names.add_all(&keys, &mut nodes);
                ensure!(part.names.len() == part.states.len(), "a node has two states");
            }
            visit(part)
        })
    }

    /// The reducer of `link`: merges repeated edges, shows each state its node's edges in one or
    /// more runs of (count, weights), and leaves it to `finish` to save the states.
    pub fn link(
        shape: Shape,
        records: &mut Records,
        task: &mut Task,
        note_edges: impl Fn(&mut S, usize, &[f64]),
        mut finish: impl FnMut(&mut Part<S>) -> Result<()>,
    ) -> Result<()>
    where
        S: Default,
    {
        let mut pack = Pack::default();
        task.counters.add(Counter::Nodes, 0);
        Self::each_empty(shape, records, task, |part| {
            while let Some(mut record) = part.records.next_of(NODES)? {
                record.payload.run().for_each(|name| _ = part.names.add(name));
            }
            part.states.resize_with(part.names.len(), S::default);
            while let Some(to) = part.next_cell()? {
                // Edges that are all kept need not meet, so their cell may be cut anywhere.
                let limit = if part.shape.repeats == Repeats::Keep {
                    part.task.budget / 2
                } else {
                    usize::MAX
                };
                let mut block = Block::new(shape.cost);
                while let Some(record) = part.records.next_of(&part.cell_kind)? {
                    pack.load(record.payload, part.shape.weighted, &mut block)?;
                    if block.bytes() > limit {
                        part.relink(block.take(), to, &note_edges)?;
                    }
                }
                part.relink(block, to, &note_edges)?;
            }
            part.task.counters.add(Counter::Nodes, part.names.len() as u64);
            finish(part)
        })
    }

    fn relink(
        &mut self,
        block: Block,
        to: u64,
        note_edges: impl Fn(&mut S, usize, &[f64]),
    ) -> Result<()> {
        let (names, lists) = block.into_lists(self.shape.repeats);
        let mut sources = lists.nodes().filter(|&source| !lists.targets(source).is_empty());
        let (mut keys, mut own) = (Keys::default(), Vec::new());
        sources.clone().for_each(|source| keys.push(names.name(source)));
        find_own(&self.names, &keys, &mut own)?;
        for (source, own) in sources.clone().zip(own) {
            let (state, count) = (&mut self.states[own as usize], lists.targets(source).len());
            note_edges(state, count, lists.weights(source));
        }
        sources.try_for_each(|source| {
            self.outbox.send_edges(
                &mut self.task.out,
                cell(self.number, to),
                names.field(source),
                (&names, lists.targets(source), lists.weights(source)),
            )
        })
    }

    /// Moves on to the next cell, and returns the part of its targets.
    pub fn next_cell(&mut self) -> Result<Option<u64>> {
        let Some(kind) = self.records.next_kind()?.filter(|kind| *kind > self.cell_kind) else {
            return Ok(None);
        };
        let outer =
            kind.strip_prefix(OUTER.as_bytes()).and_then(|number| parse_whole(number.get(1..)?));
        let to = outer.or((kind == INNER.as_bytes()).then_some(self.number));
        if to.is_some() {
            self.cell_kind = kind;
        }
        Ok(to)
    }

    pub fn receive<M: Take>(&mut self, mut apply: impl FnMut(Node, &mut S, M)) -> Result<()> {
        let (mut keys, mut nodes, mut messages) = (Keys::default(), Vec::new(), Vec::new());
        while let Some(record) = self.records.next_of(MESSAGES)? {
            read_items(record.payload, &mut keys, &mut messages)?;
            find_own(&self.names, &keys, &mut nodes)?;
            for (&node, message) in nodes.iter().zip(messages.drain(..)) {
                apply(node, &mut self.states[node as usize], message);
            }
        }
        Ok(())
    }

    /// The edges within the part, which are passed on too.
    pub fn inner_lists(&mut self) -> Result<Csr> {
        let (mut block, mut pack) =
            (Block::with_names(std::mem::take(&mut self.names)), Pack::default());
        while let Some(record) = self.records.next_of(INNER)? {
            self.task.out.row(record.line)?;
            pack.load(record.payload, self.shape.weighted, &mut block)?;
        }
        let lists;
        (self.names, lists) = block.into_lists(Repeats::Keep);
        ensure!(self.names.len() == self.states.len(), "an edge names a node that this part lacks");
        Ok(lists)
    }

    /// Passes the current cell's records on, and visits the payload of each.
    pub fn read_cell(
        &mut self,
        mut visit: impl FnMut(&Dictionary, &[S], Fields) -> Result<()>,
    ) -> Result<()> {
        while let Some(record) = self.records.next_of(&self.cell_kind)? {
            self.task.out.row(record.line)?;
            visit(&self.names, &self.states, record.payload)?;
        }
        Ok(())
    }

    /// Sends each node's offer, if it makes one, along its edges. `deliver` adds an offer that
    /// comes over an edge of some weight to the message for the edge's target.
    pub fn send<O, M: Default + Put>(
        &mut self,
        offer: impl Fn(Node, &[u8], &S) -> Option<O>,
        deliver: impl Fn(&mut M, &O, f64),
    ) -> Result<()> {
        let weighted = self.shape.weighted;
        let (mut targets, mut messages) = (Dictionary::default(), Vec::new());
        let (mut keys, mut nodes, mut weights, mut offers) =
            (Keys::default(), Vec::new(), Vec::new(), Vec::new());
        while let Some(to) = self.next_cell()? {
            self.read_cell(|names, states, mut payload| {
                let mut rows = Vec::new();
                keys.clear();
                while !payload.is_empty() {
                    let name = payload.id()?;
                    keys.push(name);
                    rows.push((name, payload));
                    payload.run().for_each(drop);
                }
                // Each of these passes misses the cache, and is short so that its misses overlap.
                find_own(names, &keys, &mut nodes)?;
                let offered = nodes.iter().zip(rows).filter_map(|(&source, (name, row))| {
                    Some((offer(source, name, &states[source as usize])?, row))
                });
                let offered: Vec<_> = offered.collect();
                keys.clear();
                weights.clear();
                for (offer, mut row) in offered {
                    let start = keys.len();
                    each_target(&mut row, weighted, |target, weight| {
                        keys.push(target);
                        weights.extend(weight);
                        Ok(())
                    })?;
                    offers.push((offer, start..keys.len()));
                }
                targets.add_all(&keys, &mut nodes);
                messages.resize_with(targets.len(), M::default);
                for (offer, edges) in offers.drain(..) {
                    for edge in edges {
                        deliver(
                            &mut messages[nodes[edge] as usize],
                            &offer,
                            weights.get(edge).copied().unwrap_or(1.0),
                        );
                    }
                }
                Ok(())
            })?;
            for (target, message) in targets.nodes().zip(messages.drain(..)) {
                self.outbox.send(
                    &mut self.task.out,
                    Address::new(to, MESSAGES),
                    (targets.field(target), message),
                )?;
            }
            targets.clear();
        }
        Ok(())
    }

    /// Passes all the part's remaining records on.
    pub fn keep_rest(&mut self) -> Result<()> {
        while let Some(record) = self.records.next()? {
            self.task.out.row(record.line)?;
        }
        Ok(())
    }

    /// Drops any messages and the edges.
    pub fn drop_edges(&mut self) -> Result<()> {
        while self.records.next_of(MESSAGES)?.is_some() {}
        while self.next_cell()?.is_some() {
            while self.records.next_of(&self.cell_kind)?.is_some() {}
        }
        Ok(())
    }

    pub fn save(&mut self) -> Result<()>
    where
        S: Put,
    {
        self.save_as(|state, _| state)
    }

    pub fn save_as<'s, T: Put>(&'s mut self, convert: impl Fn(&'s S, &'s [u8]) -> T) -> Result<()> {
        for (node, state) in self.names.nodes().zip(&self.states) {
            let item = (self.names.field(node), convert(state, self.names.name(node)));
            self.outbox.send(&mut self.task.out, Address::new(self.number, NODES), item)?;
        }
        Ok(())
    }
}

pub fn own_node(names: &Dictionary, name: &[u8]) -> Result<Node> {
    names.find(name).with_context(|| format!("node {} is not in this part", shown(name)))
}

fn find_own(names: &Dictionary, keys: &Keys, nodes: &mut Vec<Node>) -> Result<()> {
    names.find_all(keys, nodes);
    ensure!(!nodes.contains(&UNKNOWN), "a record is for a node that this part lacks");
    Ok(())
}

/// Reads `node⇥value…` items, adding to the values.
fn read_items<T: Take>(mut payload: Fields, keys: &mut Keys, values: &mut Vec<T>) -> Result<()> {
    keys.clear();
    while !payload.is_empty() {
        keys.push(payload.id()?);
        values.push(payload.take()?);
    }
    Ok(())
}
