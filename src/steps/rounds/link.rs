//! Prepares a partition for the supersteps: merges its edges and initialises its nodes' states.
//!
//! The edges from one partition to another are a cell. It lists the senders of each target,
//! so a superstep combines a target's messages as it reads them, without a table.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::bands::Band;
use super::degrees::{Degrees, Tally};
use super::inner::Inner;
use super::merging::Merger;
use super::parcels::{self, EDGES, NAMES, id_of};
use super::post::{self, Post, Shared};
use super::sampling;
use super::superstep::{self, Head, Summary};
use crate::base::workers;
use crate::graph::edge_file::{CHUNK, EdgeFile};
use crate::graph::weights::{Scale, WeightSum};
use crate::graph::{Csr, Edges, Lists, Node};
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
        let scale = scale.transpose()?.map(Scale);
        let tag_bits = program.needs().direction.tag_bits();
        let merger = Merger::new(names.len(), program.needs().weighting, task)?;
        let linker = Linker::new(program, partition, Merger { tag_bits, scale, ..merger });
        let Counts { degrees: [degrees, in_degrees], loops } = linker.link(records, task)?;
        let init = |(node, degree): (Node, u32)| {
            let (id, name) = (id_of(partition, node), names.name(node));
            let (in_degree, sample_index) = (in_degrees[node as usize], indexes.of(node));
            let has_loop = loops[node as usize];
            program.init(Vertex { id, name, degree, in_degree, has_loop, sample_index })
        };
        let head = Head { nodes: names.len(), superstep: 0, global: Default::default() };
        let states: Vec<_> = names.nodes().zip(degrees).map(init).collect();
        superstep::save::<P>(partition, head, &states, task)?;
    }
    // Allow for the initial superstep, and for the step that finds that the program has halted.
    let limit = program.needs().most_supersteps.map_or(0, |most| most.saturating_add(2));
    task.broadcast(Counter::Limit, limit.min(i64::MAX as u64));
    Summary::<P::Totals>::default().send(task)
}

/// What the edges tell of each node.
struct Counts {
    /// In each of the two edge sets.
    degrees: [Vec<u32>; 2],
    loops: Vec<bool>,
}

struct Linker {
    partition: u64,
    merger: Merger,
    /// For a confluent program, edges within the partition go to `inner`, up to as many as a
    /// superstep can hold in memory. This is how many those are.
    inner_room: usize,
    inner: Inner,
    degrees: [Degrees; 2],
    loops: Vec<AtomicBool>,
}

/// What each thread has of its own.
struct Worker {
    post: Post,
    tallies: [Tally; 2],
}

impl Linker {
    fn new<P: Program>(program: &P, partition: u64, merger: Merger) -> Self {
        let inner_room = if (P::SCHEDULE.is_confluent)(program) { merger.room } else { 0 };
        let degrees = [(); 2].map(|()| Degrees::new(merger.senders));
        let loops = std::iter::repeat_with(AtomicBool::default).take(merger.senders).collect();
        Self { partition, merger, inner_room, inner: Inner::default(), degrees, loops }
    }

    fn link(self, records: &mut Records, task: &mut Task) -> Result<Counts> {
        let posts = Post::for_threads(EDGES, task).into_iter().take(self.merger.threads);
        let mut workers: Vec<_> =
            posts.map(|post| Worker { post, tallies: Default::default() }).collect();
        let (out, mut have_outflow) = (Mutex::new(&mut task.out), None);
        if self.merger.weighting == Weighting::Shares {
            have_outflow = Some(self.share_out(records, &mut workers, &out)?);
        } else {
            self.merger.each_band(&mut workers, (records, EDGES), |worker, band, lists| {
                self.send(band, lists, worker, &out)
            })?;
        }
        post::flush_all(workers.iter_mut().map(|worker| &mut worker.post), &mut task.out)?;
        self.inner.send(self.partition, self.merger.senders, task)?;
        let tallies = |set: usize| workers.iter().map(move |worker| &worker.tallies[set]);
        let [first, second] = self.degrees;
        let first = have_outflow.unwrap_or_else(|| first.finish(tallies(0)));
        let loops = self.loops.into_iter().map(AtomicBool::into_inner).collect();
        Ok(Counts { degrees: [first, second.finish(tallies(1))], loops })
    }

    /// Turns weights into shares. That needs each sender's total, so the edges wait on disk.
    /// Returns 1 for each sender whose edges have any weight, and 0 for the others.
    fn share_out(
        &self,
        records: &mut Records,
        workers: &mut [Worker],
        out: Shared,
    ) -> Result<Vec<u32>> {
        let mut sums = vec![WeightSum::default(); self.merger.senders];
        let (mut waiting, mut runs) = (EdgeFile::default(), Vec::new());
        while let Some((kind, number)) = parcels::next_cell(records, EDGES)? {
            let (mut edges, mut targets, start) = (Edges::default(), 0, waiting.len());
            while edges.len() <= self.merger.room / self.merger.threads
                && let Some(record) = records.next_of(&kind)?
            {
                targets = targets.max(self.merger.read(record, &mut edges)?);
            }
            runs.push((Band::numbered(number), targets, start..start + edges.len()));
            for (&[_, sender], &weight) in edges.ends.iter().zip(&edges.weights) {
                sums[sender as usize].add(weight);
            }
            waiting.append(&edges)?;
        }
        let outflows: Vec<_> = sums.into_iter().map(|sum| sum.outflow()).collect();
        workers::in_turns(workers, runs.into_iter(), |worker, (band, targets, span)| {
            let mut edges = Edges::default();
            waiting.read(span, &mut edges)?;
            for (&[_, sender], weight) in edges.ends.iter().zip(&mut edges.weights) {
                *weight = outflows[sender as usize].share(*weight);
            }
            let lists = Csr::build(targets, edges, self.merger.weighting.repeats())?;
            self.send(band, &Lists::Memory(lists), worker, out)
        })?;
        Ok(outflows.iter().map(|outflow| u32::from(!outflow.is_zero())).collect())
    }

    fn send(&self, band: Band, lists: &Lists, worker: &mut Worker, mut out: Shared) -> Result<()> {
        let (is_within, set) =
            (band.cell.partition == self.partition, usize::from(band.cell.is_second));
        let mut room = if is_within { band.share_of(self.inner_room) } else { 0 };
        let (to, mut inner) = ((self.partition, Some(band.cell.number())), Edges::default());
        lists.reader().each_row(lists.nodes(), |place, list| {
            let (target, tag_bits) = (band.target(place), self.merger.tag_bits);
            let senders = || list.targets.iter().map(|&sender| sender >> tag_bits);
            self.degrees[set].count(senders(), &mut worker.tallies[set]);
            if is_within && senders().fold(false, |any, sender| any | (sender == target)) {
                self.loops[target as usize].store(true, Relaxed);
            }
            let Some(left) = room.checked_sub(list.targets.len()) else {
                return worker.post.send_list(&mut out, to, target, list);
            };
            room = left;
            inner.ends.extend(list.targets.iter().map(|&sender| [sender, target]));
            inner.weights.extend_from_slice(list.weights);
            if inner.len() < CHUNK { Ok(()) } else { self.inner.add(band.cell, &mut inner) }
        })?;
        self.inner.add(band.cell, &mut inner)
    }
}
