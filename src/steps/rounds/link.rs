//! Prepares a partition for the supersteps: merges its edges and initialises its nodes' states.
//!
//! The edges from one partition to another are an edge block. It lists the senders of each target,
//! so a superstep combines a target's messages as it reads them, without a table.

use anyhow::Result;

use super::merging::CellReader;
use super::parcels::{self, Cell, EDGES, INNER, NAMES, id_of};
use super::post::{self, Post};
use super::sampling;
use super::superstep::{self, Head, Summary};
use crate::graph::edge_file::EdgeFile;
use crate::graph::store::Store;
use crate::graph::weights::{Scale, WeightSum};
use crate::graph::{Edges, Node};
use crate::runtime::{Program, Vertex, Weighting};
use crate::stream::{Counter, Records, Task};

pub fn link<P: Program>(program: &P, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(partition) = parcels::next_group(records)? {
        let names = parcels::read_names(records, NAMES)?;
        post::send_names(&names, partition, task)?;
        let indexes =
            program.needs().sample.map(|sample| sampling::receive(sample, &names, records));
        let indexes = indexes.transpose()?.unwrap_or_default();
        let scale =
            (program.needs().weighting == Weighting::Whole).then(|| task.aggregate(Counter::Scale));
        let (degrees, in_degrees) = (vec![0; names.len()], vec![0; names.len()]);
        let scale = scale.transpose()?.map(Scale);
        let tag_bits = program.needs().direction.tag_bits();
        let reader = CellReader::new(names.len(), program.needs().weighting, task);
        let reader = CellReader { tag_bits, scale, ..reader };
        let mut linker = Linker {
            program,
            partition,
            reader,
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
        let states: Vec<_> = names.nodes().zip(linker.degrees).map(init).collect();
        superstep::save::<P>(partition, head, &states, task)?;
    }
    // Allow for the initial superstep, and for the step that finds that the program has halted.
    let limit = program.needs().most_supersteps.map_or(0, |most| most.saturating_add(2));
    task.broadcast(Counter::Limit, limit.min(i64::MAX as u64));
    Summary::<P::Totals>::default().send(task)
}

struct Linker<'a, P> {
    program: &'a P,
    partition: u64,
    reader: CellReader,
    degrees: Vec<u32>,
    in_degrees: Vec<u32>,
    loops: Vec<bool>,
}

impl<P: Program> Linker<'_, P> {
    fn merge(&mut self, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            let (targets, edges) = self.reader.read_all(&kind, records)?;
            self.send(cell, targets, edges, task)?;
        }
        Ok(())
    }

    /// Turns weights into shares. That needs each sender's total, so the edges wait on disk.
    fn share_out(&mut self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut sums = vec![WeightSum::default(); self.degrees.len()];
        let (mut waiting, mut runs) = (EdgeFile::default(), Vec::new());
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            let (mut edges, start) = (Edges::default(), waiting.len());
            runs.push((
                cell,
                self.reader.read(&kind, &mut edges, records)?,
                start..start + edges.len(),
            ));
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
        let mut room = if has_inner { self.reader.room } else { 0 };
        let (mut inner, mut outer) = (Post::new(INNER, task), Post::new(EDGES, task));
        lists.reader().each_row(lists.nodes(), |target, list| {
            for &sender in list.targets {
                let sender = (sender >> self.reader.tag_bits) as usize;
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
