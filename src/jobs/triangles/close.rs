//! Checks lists against the edges of their [`cells`](super::cells): the `close` step.

use anyhow::Result;

use super::cells::{EDGES, LISTS};
use super::finds::Finds;
use crate::algorithms::triangles::kernel::{self, Counter};
use crate::algorithms::triangles::want::Want;
use crate::base::fields::unjoin;
use crate::base::{Fields, workers};
use crate::graph::unknown::UNKNOWN;
use crate::graph::{Csr, Dictionary, Node, Row};
use crate::stream::{Pack, Records, Task};

/// How many bytes of lists each thread gets per batch.
const BATCH_A_THREAD: usize = 512 << 10;

pub fn wedges(want: Want, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut finds = Finds::new(want, task);
    while let Some(pair) = records.next_group()? {
        let is_edge = records.next_of(EDGES)?.is_some();
        let (a, b) = unjoin(&pair);
        while let Some(mut wedge) = records.next_of(LISTS)? {
            if is_edge {
                finds.triangle([wedge.payload.id()?, a, b], task)?;
            }
        }
        Finds::pass_on(records, task)?;
    }
    finds.finish(task)
}

pub fn lists(want: Want, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut finds = Finds::new(want, task);
    while records.next_group()?.is_some() {
        let cell = Cell::read(want, records)?;
        if cell.names.len() == 0 {
            while records.next_of(LISTS)?.is_some() {}
        } else if want.is_listing() {
            cell.list(records, &mut finds, task)?;
        } else {
            cell.count(records, &mut finds, task)?;
        }
        Finds::pass_on(records, task)?;
    }
    finds.finish(task)
}

struct Cell {
    want: Want,
    names: Dictionary,
    edges: Csr,
}

impl Cell {
    fn read(want: Want, records: &mut Records) -> Result<Self> {
        let (mut names, mut edges) = (Dictionary::default(), Csr::default());
        let (mut pack, mut owners, mut members) = (Pack::default(), Vec::new(), Vec::new());
        while let Some(record) = records.next_of(EDGES)? {
            pack.parse(record.payload, want.is_directed())?;
            names.add_all(&pack.sources, &mut owners);
            names.add_all(&pack.targets, &mut members);
            edges.grow_to(names.len());
            for (&owner, row) in owners.iter().zip(&pack.rows) {
                let directions = pack.weights.get(row.clone()).unwrap_or_default();
                edges.extend_row(owner, &members[row.clone()], directions);
            }
        }
        Ok(Self { want, names, edges })
    }

    fn list(&self, records: &mut Records, finds: &mut Finds, task: &mut Task) -> Result<()> {
        let (mut counter, mut lists) =
            (Counter::new(self.want, self.edges.len()), Lists::default());
        while let Some(record) = records.next_of(LISTS)? {
            lists.each(self, record.payload, |owner, members, _| {
                counter.each(&self.edges, members, |[a, b]| {
                    finds.triangle([owner, self.names.name(a), self.names.name(b)], task)
                })
            })?;
        }
        Ok(())
    }

    fn count(&self, records: &mut Records, finds: &mut Finds, task: &mut Task) -> Result<()> {
        let threads = rayon::current_num_threads();
        let mut workers = workers::hire(|| Worker::new(self));
        let (mut text, mut payloads) = (Vec::new(), Vec::new());
        loop {
            text.clear();
            while text.len() < threads * BATCH_A_THREAD
                && let Some(record) = records.next_of(LISTS)?
            {
                payloads.push(text.len()..text.len() + record.payload.0.len());
                text.extend_from_slice(record.payload.0);
            }
            if payloads.is_empty() {
                break;
            }
            workers::in_turns(&mut workers, payloads.drain(..), |worker, payload| {
                worker.count(self, Fields(&text[payload]))
            })?;
            workers.iter_mut().try_for_each(|worker| worker.hand_over(finds, task))?;
        }
        let credits = kernel::credits(workers.into_iter().map(|worker| worker.counter));
        let mut members = self.names.nodes().zip(credits).filter(|&(_, found)| found > 0);
        members.try_for_each(|(node, found)| finds.credit(self.names.name(node), found, task))
    }
}

struct Worker {
    counter: Counter,
    lists: Lists,
    /// The count for each list that closed a triangle. `owners` has their names, tab-separated.
    found: Vec<u64>,
    owners: Vec<u8>,
}

impl Worker {
    fn new(cell: &Cell) -> Self {
        let counter = Counter::new(cell.want, cell.edges.len());
        Self { counter, lists: Lists::default(), found: Vec::new(), owners: Vec::new() }
    }

    fn count(&mut self, cell: &Cell, payload: Fields) -> Result<()> {
        self.lists.each(cell, payload, |owner, members, directions| {
            let found = self.counter.close(&cell.edges, Row::new(members, directions), 0);
            if found > 0 {
                self.found.push(found);
                self.owners.extend_from_slice(owner);
                self.owners.push(b'\t');
            }
            Ok(())
        })
    }

    fn hand_over(&mut self, finds: &mut Finds, task: &mut Task) -> Result<()> {
        let mut owners = Fields(&self.owners);
        self.found.drain(..).try_for_each(|found| finds.credit(owners.text(), found, task))?;
        self.owners.clear();
        Ok(())
    }
}

/// Reusable buffers for parsing a record of lists.
#[derive(Default)]
struct Lists {
    pack: Pack,
    nodes: Vec<Node>,
}

impl Lists {
    /// Visits each list's owner, those members that are in the cell, and their directions if any.
    fn each(
        &mut self,
        cell: &Cell,
        payload: Fields,
        mut visit: impl FnMut(&[u8], &[Node], &[f64]) -> Result<()>,
    ) -> Result<()> {
        let Self { pack, nodes } = self;
        pack.parse(payload, cell.want.is_directed())?;
        cell.names.find_all(&pack.targets, nodes);
        let mut rows = pack.rows.iter();
        pack.sources.try_each_name(|owner| {
            let row = rows.next().cloned().unwrap_or_default();
            let mut end = row.start;
            for at in row.clone() {
                let node = nodes[at];
                nodes[end] = node;
                if !pack.weights.is_empty() {
                    pack.weights[end] = pack.weights[at];
                }
                end += usize::from(node != UNKNOWN);
            }
            let known = row.start..end;
            visit(owner, &nodes[known.clone()], pack.weights.get(known).unwrap_or_default())
        })
    }
}
