//! Prepares a partition for the supersteps: merges its edges and initialises its nodes' states.
//!
//! The edges from one partition to another are an edge block. It lists the senders of each target,
//! so a superstep combines a target's messages as it reads them, without a table.

use anyhow::{Result, ensure};

use super::parcels::{self, Cell, EDGES, INNER, NAMES, Post, id_of};
use super::sampling;
use super::superstep::{self, Head, Summary};
use crate::graph::edge_file::EdgeFile;
use crate::graph::store::{EdgeBuffer, Store};
use crate::graph::weights::{Scale, WeightSum};
use crate::graph::{Edges, Node};
use crate::runtime::{Program, Vertex, Weighting};
use crate::stream::{Counter, Records, Task};

pub fn link<P: Program>(program: &P, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(partition) = parcels::next_group(records)? {
        let names = parcels::read_names(records, NAMES)?;
        parcels::send_names(&names, partition, task)?;
        let room = task.resources.overflow_size() / 2 / program.needs().weighting.cost().edge;
        let indexes =
            program.needs().sample.map(|sample| sampling::receive(sample, &names, records));
        let indexes = indexes.transpose()?.unwrap_or_default();
        let scale =
            (program.needs().weighting == Weighting::Whole).then(|| task.aggregate(Counter::Scale));
        let (degrees, in_degrees) = (vec![0; names.len()], vec![0; names.len()]);
        let scale = scale.transpose()?.map(Scale);
        let tag_bits = program.needs().direction.tag_bits();
        let mut linker = Linker {
            program,
            partition,
            room,
            tag_bits,
            scale,
            degrees,
            in_degrees,
            loops: vec![false; names.len()],
        };
        if program.needs().weighting == Weighting::Shares {
            linker.share_out(records, task)?;
        } else {
            linker.merge(records, task)?;
        }
        let init = |(node, degree): (Node, u32)| {
            let (id, name) = (id_of(partition, node), names.name(node));
            let (in_degree, sample_index) = (linker.in_degrees[node as usize], indexes.of(node));
            let has_loop = linker.loops[node as usize];
            program.init(Vertex { id, name, degree, in_degree, has_loop, sample_index })
        };
        let head = Head { nodes: names.len(), superstep: 0, global: Default::default() };
        superstep::save::<P>(partition, head, names.nodes().zip(linker.degrees).map(init), task)?;
    }
    // Allow for the initial superstep, and for the step that finds that the program has halted.
    let limit = program.needs().most_supersteps.map_or(0, |most| most.saturating_add(2));
    task.broadcast(Counter::Limit, limit.min(i64::MAX as u64));
    Summary::<P::Totals>::default().send(task)
}

struct Linker<'a, P> {
    program: &'a P,
    partition: u64,
    /// How many edges memory has room for.
    room: usize,
    tag_bits: u32,
    scale: Option<Scale>,
    degrees: Vec<u32>,
    in_degrees: Vec<u32>,
    loops: Vec<bool>,
}

impl<P: Program> Linker<'_, P> {
    /// Reads records of one kind as (target, sender) edges, until memory is full. Returns the
    /// highest target plus 1, or 0 if no records were left.
    fn read(&self, kind: &[u8], edges: &mut Edges, records: &mut Records) -> Result<usize> {
        let (senders, mut targets) = ((self.degrees.len() as u64) << self.tag_bits, 0);
        while edges.len() <= self.room
            && let Some(record) = records.next_of(kind)?
        {
            parcels::each_list(record, |target, list| {
                ensure!(
                    list.targets.last().is_some_and(|&last| senders > last.into()),
                    "an edge has no sender"
                );
                targets = targets.max(target as usize + 1);
                edges.ends.extend(list.targets.iter().map(|&sender| [target, sender]));
                let known = edges.weights.len();
                edges.weights.extend_from_slice(list.weights);
                self.scale.iter().for_each(|scale| scale.apply(&mut edges.weights[known..]));
                Ok(())
            })?;
        }
        Ok(targets)
    }

    fn merge(&mut self, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            let mut edges = EdgeBuffer::default();
            let mut targets = self.read(&kind, &mut edges.held, records)?;
            while edges.held.len() > self.room {
                edges.spill()?;
                targets = targets.max(self.read(&kind, &mut edges.held, records)?);
            }
            self.send(cell, targets, edges.close(self.room)?, task)?;
        }
        Ok(())
    }

    /// Turns weights into shares. That needs each sender's total, so the edges wait on disk.
    fn share_out(&mut self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut sums = vec![WeightSum::default(); self.degrees.len()];
        let (mut waiting, mut runs) = (EdgeFile::default(), Vec::new());
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            let (mut edges, start) = (Edges::default(), waiting.len());
            runs.push((cell, self.read(&kind, &mut edges, records)?, start..start + edges.len()));
            for (&[_, sender], &weight) in edges.ends.iter().zip(&edges.weights) {
                sums[sender as usize].add(weight);
            }
            waiting.append(&edges)?;
        }
        let outflows: Vec<_> = sums.into_iter().map(|sum| sum.outflow()).collect();
        for (cell, targets, span) in runs {
            let mut edges = Edges::default();
            waiting.read(span, &mut edges)?;
            for (&[_, sender], weight) in edges.ends.iter().zip(&mut edges.weights) {
                *weight = outflows[sender as usize].share(*weight);
            }
            self.send(cell, targets, Store::Memory(edges), task)?;
        }
        self.degrees = outflows.iter().map(|outflow| u32::from(!outflow.is_zero())).collect();
        Ok(())
    }

    /// Sends one edge block. For a confluent program, edges within the partition are sent as
    /// `INNER`, up to as many as a superstep can hold in memory.
    fn send(&mut self, cell: u64, targets: usize, edges: Store, task: &mut Task) -> Result<()> {
        let lists = edges.into_lists(targets, self.program.needs().weighting.repeats(), &|_| ())?;
        let Cell { partition: other, is_second } = Cell::numbered(cell);
        let degrees = if is_second { &mut self.in_degrees } else { &mut self.degrees };
        let has_inner = (P::SCHEDULE.is_confluent)(self.program) && other == self.partition;
        let mut room = if has_inner { self.room } else { 0 };
        let (mut inner, mut outer) = (Post::new(INNER, task), Post::new(EDGES, task));
        lists.reader().each_row(lists.nodes(), |target, list| {
            for &sender in list.targets {
                let sender = (sender >> self.tag_bits) as usize;
                degrees[sender] += 1;
                self.loops[sender] |= other == self.partition && sender == target as usize;
            }
            match room.checked_sub(list.targets.len()) {
                Some(left) => {
                    room = left;
                    inner.send_list(&mut task.out, (self.partition, Some(cell)), target, list)
                }
                None => outer.send_list(&mut task.out, (self.partition, Some(cell)), target, list),
            }
        })?;
        inner.flush(&mut task.out)?;
        outer.flush(&mut task.out)
    }
}
