//! The `orient` step: stores each edge at its end of lower standing (approximate degree), and
//! builds each node's list.
//!
//! The nodes are hashed into slices. A slice gets `SLICE⇥1-standings⇥levels`, then packs of its
//! nodes' neighbours in `SLICE⇥2-friends`, and keeps the neighbours of higher standing. Only one
//! mapper has the standings in its input, so on Hadoop the others get them as a side file. A mapper
//! that lacks them sends each edge to both ends.

use std::cmp::Ordering;
use std::fs::File;

use anyhow::{Context, Result};

use super::cells::{Member, Proposer};
use super::standings::{STANDINGS, Standings};
use crate::algorithms::triangles::want::Want;
use crate::graph::edges::DIRECTIONS;
use crate::graph::{Csr, Dictionary, Edges, Keys, Node, Repeats, id};
use crate::stream::pack::{Target, each_target};
use crate::stream::{Address, Counter, Outbox, Records, Task};

const FRIENDS: &str = "2-friends";
/// The bytes that a slice needs for each neighbour, not counting its name.
pub const FRIEND_BYTES: usize = size_of::<(u64, usize)>();

/// The mapper.
pub fn split(want: Want, records: &mut Records, task: &mut Task) -> Result<()> {
    let slices = task.aggregate(Counter::Slices)?;
    let slice_of = |hash: u64| Address::new(id::partition_of_hash(hash, slices), FRIENDS);
    let [forward, backward] = DIRECTIONS.map(|mark| want.is_directed().then_some(mark));
    let (mut outbox, mut standings, mut is_sure) = (Outbox::new(task), Standings::level(), false);
    if let Some(path) = &task.step.side_file {
        let mut side = Records::new(File::open(path)?);
        (standings, is_sure) =
            (Standings::parse(side.any()?.context("the side file is empty")?.payload)?, true);
    }
    while let Some(record) = records.any()? {
        if record.kind == STANDINGS.as_bytes() {
            (standings, is_sure) = (Standings::parse(record.payload)?, true);
            (0..slices)
                .try_for_each(|slice| task.out.row((Address::new(slice, STANDINGS), &standings)))?;
            continue;
        }
        let (mut payload, mut kept) = (record.payload, Vec::new());
        while !payload.is_empty() {
            let source = standings.of(payload.id()?);
            kept.clear();
            for target in payload.run().map(|name| standings.of(name)) {
                let standing = target.compare(&source);
                if standing == Ordering::Greater || !is_sure {
                    kept.push(Target(target.name, forward));
                }
                if standing == Ordering::Less || !is_sure {
                    let friend = Target(source.name, backward);
                    outbox.send(&mut task.out, slice_of(target.hash), (target.name, friend, ""))?;
                }
            }
            if !kept.is_empty() || want.is_per_node() {
                outbox.send_row(&mut task.out, slice_of(source.hash), source.name, &kept)?;
            }
        }
    }
    outbox.flush(&mut task.out)
}

/// The reducer.
pub fn make_lists(mut proposer: Proposer, records: &mut Records, task: &mut Task) -> Result<()> {
    let marked = proposer.want.is_directed();
    while records.next_group()?.is_some() {
        let Slice { owners, friends, edges } = Slice::read(records, marked)?;
        let lists = Csr::build(owners.len(), edges, Repeats::Keep)?;
        let mut members = Vec::new();
        for node in lists.nodes() {
            members.clear();
            members.extend(
                lists.edges(node).map(|(at, mark)| friends.member(at, marked.then_some(mark))),
            );
            members.sort_unstable_by_key(|member| (member.hash, member.name));
            members.dedup_by(|repeat, first| first.absorb(repeat));
            proposer.defer(owners.name(node), &members, task)?;
        }
    }
    proposer.finish(task)
}

#[derive(Default)]
struct Slice {
    owners: Dictionary,
    friends: Friends,
    /// Edges from a node in `owners` to an index in `friends`.
    edges: Edges,
}

impl Slice {
    fn read(records: &mut Records, marked: bool) -> Result<Self> {
        let record = records.next_of(STANDINGS)?.context("the slice has no standings")?;
        let standings = Standings::parse(record.payload)?;
        let (mut slice, mut keys, mut owners) = (Self::default(), Keys::default(), Vec::new());
        while let Some(mut record) = records.next_of(FRIENDS)? {
            let first = slice.edges.len();
            keys.clear();
            while !record.payload.is_empty() {
                let (owner, row) = (standings.of(record.payload.id()?), keys.len() as Node);
                keys.push(owner.name);
                each_target(&mut record.payload, marked, |name, mark| {
                    let friend = standings.of(name);
                    if friend.compare(&owner).is_gt() {
                        slice.edges.ends.push([row, slice.friends.push(name, friend.hash)]);
                        slice.edges.weights.extend(mark);
                    }
                    Ok(())
                })?;
            }
            slice.owners.add_all(&keys, &mut owners);
            slice.edges.ends[first..].iter_mut().for_each(|[row, _]| *row = owners[*row as usize]);
        }
        Ok(slice)
    }
}

/// The name at the far end of each edge. Few repeat often, so only long ones use a dictionary.
#[derive(Default)]
struct Friends {
    /// Each short name, or [`Self::LONG`] and the number of a long one.
    text: Vec<u8>,
    long: Dictionary,
    /// Each name's hash, and where it ends in `text`.
    entries: Vec<(u64, usize)>,
}

impl Friends {
    /// No id starts with this byte.
    const LONG: u8 = 0xff;
    const LONGEST_COPIED: usize = 32;

    fn push(&mut self, name: &[u8], hash: u64) -> Node {
        if name.len() > Self::LONGEST_COPIED || name.starts_with(&[Self::LONG]) {
            self.text.push(Self::LONG);
            self.text.extend(self.long.add(name).to_le_bytes());
        } else {
            self.text.extend_from_slice(name);
        }
        self.entries.push((hash, self.text.len()));
        (self.entries.len() - 1) as Node
    }

    fn member(&self, at: Node, directions: Option<f64>) -> Member<'_> {
        let start = at.checked_sub(1).map_or(0, |previous| self.entries[previous as usize].1);
        let (hash, end) = self.entries[at as usize];
        let name = match self.text[start..end] {
            [Self::LONG, a, b, c, d] => self.long.name(Node::from_le_bytes([a, b, c, d])),
            ref short => short,
        };
        Member { name, hash, directions }
    }
}
