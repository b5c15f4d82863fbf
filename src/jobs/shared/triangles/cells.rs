//! Brings lists and the edges that may close them together: the `close` step.
//!
//! Nodes are coloured by hash, and a cell holds the edges between two colours, `CELL⇥1-edges`. A
//! list sends each cell the members of its two colours, `CELL⇥2-lists`, and only if it has both.
//! So a reducer holds one cell's edges while the lists stream past.
//!
//! By wedges, each edge is a cell of its own, `a␟b⇥1-edges⇥`, and each pair in a list is a record,
//! `a␟b⇥2-lists⇥owner`.

use anyhow::Result;
use itertools::Itertools;

use super::finds::Finds;
use super::{Triangles, Want, kernel};
use crate::graph::id::{self, Pair};
use crate::graph::names::UNKNOWN;
use crate::graph::{Address, Block, Csr, Names, Outbox, Pack, Repeats};
use crate::stream::fields::unjoin;
use crate::stream::{Put, Records, Task};

const EDGES: &str = "1-edges";
const LISTS: &str = "2-lists";

pub struct Member<'a> {
    pub name: &'a [u8],
    pub hash: u64,
    pub directions: Option<f64>,
}

impl Member<'_> {
    /// Takes in the other's directions if it is the same node, and says whether it was.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let is_same = self.hash == other.hash && self.name == other.name;
        if is_same && self.directions != other.directions {
            self.directions = Some(3.0);
        }
        is_same
    }
}

impl Put for Member<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        match self.directions {
            Some(directions) => (self.name, directions).put(to),
            None => self.name.put(to),
        }
    }
}

pub struct Proposer {
    by_wedges: bool,
    colours: u64,
    outbox: Outbox,
    finds: Finds,
    text: Vec<u8>,
}

impl Proposer {
    pub fn new(job: Triangles, colours: u64, task: &Task) -> Self {
        Self {
            by_wedges: job.by_wedges,
            colours,
            outbox: Outbox::new(task),
            finds: Finds::new(job.want, task),
            text: Vec::new(),
        }
    }

    /// Sends a node's list, which is in the order of its hashes, as edges and as a list.
    pub fn send(&mut self, owner: &[u8], members: &[Member], task: &mut Task) -> Result<()> {
        self.finds.list(owner, members.iter().map(|member| member.name), task)?;
        if self.by_wedges {
            members
                .iter()
                .try_for_each(|member| task.out.row((Pair(owner, member.name), EDGES, "")))?;
            let mut wedges = members.iter().array_combinations();
            return wedges
                .try_for_each(|[a, b]| task.out.row((Pair(a.name, b.name), LISTS, owner)));
        }
        let colours = self.colours;
        let colour_of = |member: &Member| id::part_of_hash(member.hash, colours);
        let cell = |a: u64, b: u64, kind| {
            Address::new(a.min(b).wrapping_mul(colours).wrapping_add(a.max(b)), kind)
        };
        let own_colour = id::part(owner, colours);
        let mut runs = Vec::new();
        self.text.clear();
        for run in members.chunk_by(|a, b| colour_of(a) == colour_of(b)) {
            let start = self.text.len();
            run.iter().for_each(|member| (member, "").put(&mut self.text));
            runs.push((colour_of(&run[0]), run.len(), start..self.text.len() - 1));
        }
        for (at, (colour, count, run)) in runs.iter().enumerate() {
            let run = &self.text[run.clone()];
            self.outbox.send(&mut task.out, cell(own_colour, *colour, EDGES), (owner, run, ""))?;
            if *count > 1 {
                self.outbox.send(&mut task.out, cell(*colour, *colour, LISTS), (owner, run, ""))?;
            }
            for (other_colour, _, other) in &runs[at + 1..] {
                self.outbox.send(
                    &mut task.out,
                    cell(*colour, *other_colour, LISTS),
                    (owner, run, &self.text[other.clone()], ""),
                )?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, task: &mut Task) -> Result<()> {
        self.outbox.flush(&mut task.out)?;
        self.finds.finish(task)
    }
}

pub fn close_wedges(want: Want, records: &mut Records, task: &mut Task) -> Result<()> {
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

pub fn close_lists(job: Triangles, records: &mut Records, task: &mut Task) -> Result<()> {
    let marked = job.want.is_directed();
    let mut finds = Finds::new(job.want, task);
    let (mut pack, mut nodes) = (Pack::default(), Vec::new());
    while records.next_group()?.is_some() {
        let mut block = Block::default();
        while let Some(record) = records.next_of(EDGES)? {
            pack.load(record.payload, marked, &mut block)?;
        }
        let (names, edges) = block.into_lists(Repeats::Keep);
        let mut cell =
            Cell { want: job.want, names, edges, lists: Csr::default(), owners: Vec::new() };
        while let Some(record) = records.next_of(LISTS)? {
            if cell.names.len() == 0 {
                continue;
            }
            pack.parse(record.payload, marked)?;
            cell.names.find_all(&pack.targets, &mut nodes);
            for row in &pack.rows {
                let members = row.clone().map(|at| (nodes[at], pack.weights.get(at).copied()));
                cell.lists.push_row(members.filter(|&(node, _)| node != UNKNOWN));
            }
            if job.want != Want::Total {
                cell.owners.extend(pack.sources.names());
            }
            if cell.lists.bytes() + size_of::<Vec<u8>>() * 2 * cell.owners.len()
                > task.overflow_size() / 8
            {
                cell.close(&mut finds, task)?;
            }
        }
        cell.close(&mut finds, task)?;
        Finds::pass_on(records, task)?;
    }
    finds.finish(task)
}

struct Cell {
    want: Want,
    names: Names,
    edges: Csr,
    /// The lists that wait to be checked, and whose they are.
    lists: Csr,
    owners: Vec<Vec<u8>>,
}

impl Cell {
    fn close(&mut self, finds: &mut Finds, task: &mut Task) -> Result<()> {
        let (lists, owners) = (std::mem::take(&mut self.lists), std::mem::take(&mut self.owners));
        if self.want.is_listing() {
            return kernel::each(&self.edges, &lists, |list, [a, b]| {
                finds.triangle(
                    [&owners[list as usize], self.names.name(a), self.names.name(b)],
                    task,
                )
            });
        }
        let counts = kernel::count(self.want, &self.edges, &lists);
        for (list, found) in counts.of_lists {
            finds.credit(owners.get(list as usize).map_or(&[], Vec::as_slice), found, task)?;
        }
        let mut members = self.names.nodes().zip(counts.of_members).filter(|&(_, found)| found > 0);
        members.try_for_each(|(node, found)| finds.credit(self.names.name(node), found, task))
    }
}
