//! Lays a partition out for the supersteps: merges its edges, and gives each node its first state.
//!
//! The edges from one partition to another are an edge block. It lists the senders of each target,
//! so a superstep combines a target's messages as it reads them, without a table.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::parcels::{self, EDGES, INNER, NAMES, Post, id_of};
use super::superstep::{self, Head, Summary};
use crate::graph::weights::{Outflow, WeightSum};
use crate::graph::{Node, Row};
use crate::runtime::program::{Program, Vertex, Weighting};
use crate::stream::{Counter, Records, Scratch, Task};

/// The target above the sender, and the bits of the weight, which sort as it does.
type Edge = [u64; 2];

pub fn link<P: Program>(program: &P, records: &mut Records, task: &mut Task) -> Result<()> {
    let weighting = program.weighting();
    while let Some(partition) = parcels::next_group(records)? {
        let names = parcels::read_names(records, NAMES)?;
        parcels::send_names(&names, partition, task)?;
        let has_shares = weighting == Weighting::Shares;
        let mut linker = Linker {
            partition,
            weighting,
            tag_bits: P::DIRECTION.tag_bits(),
            keeps_inner_apart: program.is_monotone(),
            degrees: vec![0; names.len()],
            sums: vec![WeightSum::default(); if has_shares { names.len() } else { 0 }],
            waiting: Default::default(),
        };
        while let Some((kind, other)) = parcels::next_cell(records, EDGES)? {
            linker.merge(&kind, other, records, task)?;
        }
        let degrees = linker.finish(task)?;
        let init = |(node, degree): (Node, u32)| {
            program.init(Vertex { id: id_of(partition, node), name: names.name(node), degree })
        };
        let head = Head { nodes: names.len(), superstep: 0, global: Default::default() };
        superstep::save::<P>(partition, head, names.nodes().zip(degrees).map(init), task)?;
    }
    // The loop also takes a step to learn that it has ended.
    let limit = program.most_supersteps().map_or(0, |most| most.saturating_add(2));
    task.broadcast(Counter::Limit, limit.min(i64::MAX as u64));
    Summary::<P::Totals>::default().send(task)
}

struct Linker {
    partition: u64,
    weighting: Weighting,
    tag_bits: u32,
    keeps_inner_apart: bool,
    degrees: Vec<u32>,
    sums: Vec<WeightSum>,
    /// Edges whose shares are known only once all are read, and the target partition of each run.
    waiting: (Scratch<Edge>, Vec<(u64, usize)>),
}

impl Linker {
    fn merge(
        &mut self,
        kind: &[u8],
        other: u64,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        let (mut edges, mut room) = (Vec::new(), task.overflow_size() / 2 / size_of::<Edge>());
        let senders = (self.degrees.len() as u64) << self.tag_bits;
        while let Some(record) = records.next_of(kind)? {
            parcels::each_list(record, |target, list| {
                ensure!(
                    list.targets.iter().all(|&sender| senders > sender.into()),
                    "an edge has no sender"
                );
                let edge = |(sender, weight): (Node, f64)| {
                    [id_of(target.into(), sender), weight.to_bits()]
                };
                edges.extend(list.edges().map(edge));
                Ok(())
            })?;
            if edges.len() > room {
                self.sort(&mut edges);
                if self.weighting == Weighting::Shares {
                    self.take(other, &std::mem::take(&mut edges), task)?;
                }
                room = room.max(edges.len() + edges.len() / 2);
            }
        }
        self.sort(&mut edges);
        self.take(other, &edges, task)
    }

    fn sort(&self, edges: &mut Vec<Edge>) {
        edges.par_sort_unstable_by_key(|&[ends, weight]| {
            u128::from(ends) << 64 | u128::from(weight)
        });
        if self.weighting != Weighting::Shares {
            edges.dedup_by_key(|[ends, _]| *ends);
        }
    }

    fn take(&mut self, other: u64, edges: &[Edge], task: &mut Task) -> Result<()> {
        for &[ends, weight] in edges {
            let sender = (ends as Node >> self.tag_bits) as usize;
            self.degrees[sender] = self.degrees[sender].saturating_add(1);
            self.sums.get_mut(sender).into_iter().for_each(|sum| sum.add(f64::from_bits(weight)));
        }
        if self.weighting != Weighting::Shares {
            return self.send(other, edges, |_, weight| weight, task);
        }
        self.waiting.1.push((other, edges.len()));
        self.waiting.0.append(edges)
    }

    /// Returns the degrees.
    fn finish(self, task: &mut Task) -> Result<Vec<u32>> {
        if self.weighting != Weighting::Shares {
            return Ok(self.degrees);
        }
        let outflows: Vec<Outflow> = self.sums.iter().map(WeightSum::outflow).collect();
        let (mut edges, mut start) = (Vec::new(), 0);
        for &(other, count) in &self.waiting.1 {
            self.waiting.0.read(start..start + count, &mut edges)?;
            start += count;
            self.send(
                other,
                &edges,
                |sender, weight| outflows[sender as usize].share(weight),
                task,
            )?;
        }
        Ok(outflows.iter().map(|outflow| u32::from(!outflow.is_zero())).collect())
    }

    fn send(
        &self,
        other: u64,
        edges: &[Edge],
        weigh: impl Fn(Node, f64) -> f64,
        task: &mut Task,
    ) -> Result<()> {
        let is_inner = self.keeps_inner_apart && other == self.partition;
        let (kind, cell) = if is_inner { (INNER, None) } else { (EDGES, Some(other)) };
        let (mut post, mut senders, mut weights) = (Post::new(kind, task), Vec::new(), Vec::new());
        for run in edges.chunk_by(|a, b| a[0] >> Node::BITS == b[0] >> Node::BITS) {
            senders.clear();
            senders.extend(run.iter().map(|&[ends, _]| ends as Node));
            weights.clear();
            if self.weighting != Weighting::Ignored {
                weights.extend(
                    run.iter().map(|&[ends, weight]| weigh(ends as Node, f64::from_bits(weight))),
                );
            }
            let (target, list) =
                ((run[0][0] >> Node::BITS) as Node, Row { targets: &senders, weights: &weights });
            post.send_list(&mut task.out, (self.partition, cell), target, list)?;
        }
        post.flush(&mut task.out)
    }
}
