//! Sends each list to the same reducer as the edges that may close its triangles.
//!
//! Lists stay packed, as `0⇥lists`, until the mapper of `close`, so that their copies are never
//! stored. Nodes are coloured by hash, and a cell holds the edges between two colours,
//! `CELL⇥1-edges`. A list that has members of both colours sends them to that cell, `CELL⇥2-lists`.
//! So a reducer holds one cell's edges while the lists stream past.
//!
//! With `--method wedges`, each edge is a cell of its own, `a␟b⇥1-edges⇥`, and each pair in a list
//! is a record, `a␟b⇥2-lists⇥owner`.

use anyhow::Result;
use itertools::Itertools;

use super::finds::Finds;
use crate::algorithms::triangles::want::Want;
use crate::algorithms::triangles::whole::oriented;
use crate::base::Put;
use crate::graph::id::{self, Pair};
use crate::graph::{EdgeList, Node};
use crate::stream::pack::{Target, each_target};
use crate::stream::{Address, Outbox, Records, Task};

const WHOLE_LISTS: &str = "lists";
pub const EDGES: &str = "1-edges";
pub const LISTS: &str = "2-lists";

pub struct Member<'a> {
    pub name: &'a [u8],
    pub hash: u64,
    pub directions: Option<f64>,
}

impl Member<'_> {
    /// If `other` is the same node, merges its directions into this one's and returns true.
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
        Target(self.name, self.directions).put(to);
    }
}

/// The mapper of `close`.
pub fn propose(mut proposer: Proposer, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(mut record) = records.any()? {
        if record.kind != WHOLE_LISTS.as_bytes() {
            task.out.row(record.line)?;
            continue;
        }
        let mut members = Vec::new();
        while !record.payload.is_empty() {
            let owner = record.payload.id()?;
            members.clear();
            each_target(&mut record.payload, proposer.want.is_directed(), |name, directions| {
                members.push(Member { name, hash: id::hash(name), directions });
                Ok(())
            })?;
            proposer.send(owner, &members, task)?;
        }
    }
    proposer.finish(task)
}

/// The first of the two rounds of `--method wedges`, for a graph that fits in one task.
pub fn propose_whole(mut proposer: Proposer, graph: EdgeList, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, false)?;
    let member = |&member: &Node| Member { name: names.name(member), hash: 0, directions: None };
    lists.reader().each_row(lists.nodes(), |node, row| {
        proposer.defer(names.name(node), &row.targets.iter().map(member).collect::<Vec<_>>(), task)
    })?;
    proposer.finish(task)
}

pub struct Proposer {
    pub want: Want,
    by_wedges: bool,
    colours: u64,
    outbox: Outbox,
    finds: Finds,
    text: Vec<u8>,
}

impl Proposer {
    pub fn new(want: Want, by_wedges: bool, colours: u64, task: &Task) -> Self {
        Self {
            want,
            by_wedges,
            colours,
            outbox: Outbox::new(task),
            finds: Finds::new(want, task),
            text: Vec::new(),
        }
    }

    /// Passes a list on whole, for the next mapper to copy to its cells. A list too long for one
    /// line is copied here instead.
    pub fn defer(&mut self, owner: &[u8], members: &[Member], task: &mut Task) -> Result<()> {
        if members.iter().map(|member| member.name.len()).sum::<usize>() > task.line_size() {
            return self.send(owner, members, task);
        }
        self.text.clear();
        members.iter().for_each(|member| (member, "").put(&mut self.text));
        self.outbox.send(&mut task.out, Address::new(0, WHOLE_LISTS), (owner, &self.text))
    }

    /// Sends a node's list to its cells, both as edges and as a list. It must be sorted by hash.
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
        let colour_of = |member: &Member| id::partition_of_hash(member.hash, colours);
        let cell = |a: u64, b: u64, kind| {
            Address::new(a.min(b).wrapping_mul(colours).wrapping_add(a.max(b)), kind)
        };
        let own_colour = id::partition(owner, colours);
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
