//! Gives each edge to its end of lower degree, in two steps.
//!
//! In `degree`, a part adds up its nodes' degrees from `PART⇥1-nodes⇥node⇥count…`, then tells
//! each neighbour in `PART⇥2-friends`. In `orient`, a slice gets its own degrees, then
//! `SLICE⇥2-friends⇥node⇥degree⇥friend…`, and keeps the nodes that outrank its own. An edge that
//! several blocks held counts several times, which does no harm: any order is correct.

use anyhow::{Result, ensure};

use super::Triangles;
use super::cells::{Member, Proposer};
use crate::graph::names::UNKNOWN;
use crate::graph::pack::each_target;
use crate::graph::{Address, Csr, Edges, Keys, Node, Outbox, Repeats, id};
use crate::jobs::shared::grid::{NODES, Part, own_node, read_items};
use crate::jobs::shared::packs::{self, GraphJob, Shape};
use crate::stream::{Records, Task};

const FRIENDS: &str = "2-friends";

/// The mapper of `degree`.
pub fn split(shape: Shape, records: &mut Records, task: &mut Task) -> Result<()> {
    let parts = task.given("parts")?;
    let mut outbox = Outbox::new(task);
    packs::each_block(shape, records, task, |mut block, task| {
        shape.face(&mut block);
        let (names, lists) = block.into_lists(Repeats::Keep);
        for node in lists.nodes() {
            let (part, friends) = (id::part(names.name(node), parts), lists.targets(node));
            outbox.send(
                &mut task.out,
                Address::new(part, NODES),
                (names.field(node), friends.len()),
            )?;
            outbox.send_edges(
                &mut task.out,
                Address::new(part, FRIENDS),
                names.field(node),
                (&names, friends, lists.weights(node)),
            )?;
        }
        Ok(())
    })?;
    outbox.flush(&mut task.out)
}

/// The reducer of `degree`.
pub fn tell_degrees(shape: Shape, records: &mut Records, task: &mut Task) -> Result<()> {
    let (slices, marked) = (task.given("slices")?, shape.faced().weighted);
    let (mut keys, mut nodes, mut counts) = (Keys::default(), Vec::new(), Vec::<u64>::new());
    Part::<u64>::each_empty(shape, records, task, |part| {
        while let Some(record) = part.records.next_of(NODES)? {
            read_items(record.payload, &mut keys, &mut counts)?;
            part.names.add_all(&keys, &mut nodes);
            part.states.resize(part.names.len(), 0);
            for (&node, count) in nodes.iter().zip(counts.drain(..)) {
                part.states[node as usize] = part.states[node as usize].saturating_add(count);
            }
        }
        let out = &mut part.task.out;
        for (node, degree) in part.names.nodes().zip(&part.states) {
            let name = part.names.name(node);
            part.outbox.send(out, Address::new(id::part(name, slices), NODES), (name, degree))?;
        }
        while let Some(mut record) = part.records.next_of(FRIENDS)? {
            let mut friends = Vec::new();
            while !record.payload.is_empty() {
                let name = record.payload.id()?;
                let head = (name, part.states[own_node(&part.names, name)? as usize]);
                friends.clear();
                each_target(&mut record.payload, marked, |friend, directions| {
                    friends.push((
                        id::part(friend, slices),
                        Member { name: friend, hash: 0, directions },
                    ));
                    Ok(())
                })?;
                friends.sort_unstable_by_key(|&(slice, _)| slice);
                for run in friends.chunk_by(|a, b| a.0 == b.0) {
                    part.outbox.send_row(
                        out,
                        Address::new(run[0].0, FRIENDS),
                        head,
                        run.iter().map(|(_, friend)| friend),
                    )?;
                }
            }
        }
        Ok(())
    })
}

/// The names of a slice's outranking friends. They are not worth a table: few come often.
#[derive(Default)]
struct Outrankers {
    text: Vec<u8>,
    /// Each name's hash and end.
    entries: Vec<(u64, usize)>,
}

impl Outrankers {
    fn push(&mut self, name: &[u8]) {
        self.text.extend_from_slice(name);
        self.entries.push((id::hash(name), self.text.len()));
    }

    fn member(&self, at: Node, directions: Option<f64>) -> Member<'_> {
        let start = at.checked_sub(1).map_or(0, |previous| self.entries[previous as usize].1);
        let (hash, end) = self.entries[at as usize];
        Member { name: &self.text[start..end], hash, directions }
    }
}

/// The reducer of `orient`.
pub fn make_lists(job: Triangles, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut proposer = Proposer::new(job, task.given("parts")?, task);
    Part::<u64>::each(job.shape(), records, task, |slice| {
        let (outrankers, edges) = collect(slice, job.want.is_directed())?;
        let lists = Csr::build(slice.names.len(), edges, Repeats::Keep);
        let mut members = Vec::new();
        for node in lists.nodes() {
            members.clear();
            members.extend(lists.edges(node).map(|(at, directions)| {
                outrankers.member(at, job.want.is_directed().then_some(directions))
            }));
            members.sort_unstable_by_key(|member| (member.hash, member.name));
            members.dedup_by(|repeat, first| first.absorb(repeat));
            proposer.send(slice.names.name(node), &members, slice.task)?;
        }
        Ok(())
    })?;
    proposer.finish(task)
}

/// Edges from the slice's nodes to places among the outrankers.
fn collect(slice: &mut Part<u64>, marked: bool) -> Result<(Outrankers, Edges)> {
    let (mut outrankers, mut edges) = (Outrankers::default(), Edges::default());
    let (mut keys, mut nodes, mut weights) = (Keys::default(), Vec::new(), Vec::new());
    while let Some(mut record) = slice.records.next_of(FRIENDS)? {
        let mut rows = Vec::new();
        keys.clear();
        weights.clear();
        while !record.payload.is_empty() {
            let (name, degree, start) =
                (record.payload.id()?, record.payload.take::<u64>()?, keys.len());
            each_target(&mut record.payload, marked, |friend, directions| {
                keys.push(friend);
                weights.extend(directions);
                Ok(())
            })?;
            rows.push((name, degree, start..keys.len()));
        }
        slice.names.find_all(&keys, &mut nodes);
        ensure!(!nodes.contains(&UNKNOWN), "a friend is not in this slice");
        for (name, degree, friends) in rows {
            let before = edges.len();
            for at in friends {
                let own = slice.states[nodes[at] as usize];
                if degree > own || (degree == own && name > slice.names.name(nodes[at])) {
                    edges.ends.push([nodes[at], outrankers.entries.len() as Node]);
                    edges.weights.extend(weights.get(at));
                }
            }
            if edges.len() > before {
                outrankers.push(name);
            }
        }
    }
    Ok((outrankers, edges))
}
