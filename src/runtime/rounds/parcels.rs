//! Records that carry many items in few bytes: `GROUP⇥KIND⇥PARCEL`.
//!
//! A parcel is base64 of its items and a checksum. Each item is about one node of the group, and
//! begins with that node's distance from the node before. Numbers take as few bytes as they need,
//! and a name leaves out what it shares with the name before.

use anyhow::{Context, Result, bail, ensure};
use base64_simd::STANDARD_NO_PAD as BASE64;
use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use crate::graph::keys::key_of;
use crate::graph::outbox::Group;
use crate::graph::{Address, Names, Node, Row};
use crate::runtime::program::Id;
use crate::stream::number::{from_compact, to_compact};
use crate::stream::records::Record;
use crate::stream::{Output, Records, Task};

// The kinds, which a reducer meets in this order. An item is a node's:
/// place among the splitters, and name;
pub const SPLITTERS: &str = "a-splitters";
/// nothing, but what all partitions did in the last superstep;
pub const TOTALS: &str = "b-totals";
/// nothing, but how far its partition has got;
pub const HEAD: &str = "c-head";
/// name;
pub const NAMES: &str = "d-names";
/// name, for the block that follows the kind and wants its number;
pub const WANTED: &str = "e-wanted";
/// number in the whole graph;
pub const NUMBERS: &str = "f-numbers";
/// list of senders within a block;
pub const BLOCK: &str = "g-block";
/// state;
pub const STATES: &str = "h-states";
/// message;
pub const MESSAGES: &str = "i-messages";
/// asker;
pub const QUESTIONS: &str = "j-questions";
/// list of senders within the partition;
pub const INNER: &str = "k-inner";
/// list of senders, the node being in the partition that follows the kind;
pub const EDGES: &str = "l-edges";
/// earlier visit;
pub const VISITS: &str = "m-visits";
/// member's name, the node being its label.
pub const MEMBERS: &str = "n-members";

/// A node's number is its partition above its place there.
pub fn id_of(partition: u64, node: Node) -> Id {
    partition << Node::BITS | Id::from(node)
}

pub fn place_of(id: Id) -> (u64, Node) {
    (id >> Node::BITS, id as Node)
}

pub fn at<T>(values: &mut [T], node: Node) -> Result<&mut T> {
    values.get_mut(node as usize).context("a record is for a node that its group lacks")
}

#[derive(Default)]
struct Parcel {
    bytes: Vec<u8>,
    node: Node,
    name: Vec<u8>,
}

/// Packs the items of one kind into parcels, for any number of groups.
pub struct Post {
    kind: &'static str,
    parcels: HashMap<(u64, Option<u64>), Parcel>,
    held: usize,
    budget: usize,
    parcel_size: usize,
}

impl Post {
    pub fn new(kind: &'static str, task: &Task) -> Self {
        let budget = (task.budget / 16).clamp(256 << 10, 64 << 20);
        Self { kind, parcels: HashMap::default(), held: 0, budget, parcel_size: task.line_size() }
    }

    #[inline]
    pub fn send(
        &mut self,
        out: &mut Output,
        (group, node): (u64, Node),
        value: impl Serialize,
    ) -> Result<()> {
        self.add(out, (group, None), node, |parcel| {
            parcel.bytes = postcard::to_extend(&value, std::mem::take(&mut parcel.bytes))?;
            Ok(())
        })
    }

    pub fn send_name(
        &mut self,
        out: &mut Output,
        to: (u64, Option<u64>),
        node: Node,
        name: &[u8],
    ) -> Result<()> {
        self.add(out, to, node, |parcel| {
            let shared = parcel.name.iter().zip(name).take_while(|(a, b)| a == b).count();
            put_number(shared as u64, &mut parcel.bytes);
            put_number((name.len() - shared) as u64, &mut parcel.bytes);
            parcel.bytes.extend_from_slice(&name[shared..]);
            name.clone_into(&mut parcel.name);
            Ok(())
        })
    }

    /// The list must be in rising order, and its weights not negative. A long one is cut up.
    #[inline]
    pub fn send_list(
        &mut self,
        out: &mut Output,
        to: (u64, Option<u64>),
        node: Node,
        list: Row,
    ) -> Result<()> {
        let longest = self.parcel_size / 4;
        let mut weights = list.weights.chunks(longest);
        list.targets.chunks(longest).try_for_each(|members| {
            self.add(out, to, node, |Parcel { bytes, .. }| {
                let (weights, mut previous) = (weights.next().unwrap_or_default(), 0);
                put_number((members.len() as u64) << 1 | u64::from(!weights.is_empty()), bytes);
                for &member in members {
                    put_number(
                        member.wrapping_sub(std::mem::replace(&mut previous, member)).into(),
                        bytes,
                    );
                }
                weights.iter().for_each(|weight| put_number(to_compact(weight.to_bits()), bytes));
                Ok(())
            })
        })
    }

    #[inline]
    fn add(
        &mut self,
        out: &mut Output,
        to: (u64, Option<u64>),
        node: Node,
        write: impl FnOnce(&mut Parcel) -> Result<()>,
    ) -> Result<()> {
        let parcel = self.parcels.entry(to).or_default();
        let before = parcel.bytes.capacity() + parcel.name.capacity();
        let distance = node.wrapping_sub(std::mem::replace(&mut parcel.node, node)) as i32;
        put_number(u64::from((distance << 1 ^ distance >> 31) as u32), &mut parcel.bytes);
        write(parcel)?;
        self.held += parcel.bytes.capacity() + parcel.name.capacity() - before;
        if parcel.bytes.len() >= self.parcel_size {
            parcel.write(self.kind, to, out)?;
        }
        if self.held + size_of::<Parcel>() * self.parcels.len() > self.budget {
            self.flush(out)
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self, out: &mut Output) -> Result<()> {
        self.held = 0;
        self.parcels.drain().try_for_each(|(to, mut parcel)| parcel.write(self.kind, to, out))
    }
}

impl Parcel {
    fn write(
        &mut self,
        kind: &'static str,
        (partition, cell): (u64, Option<u64>),
        out: &mut Output,
    ) -> Result<()> {
        if !self.bytes.is_empty() {
            let mut text = Vec::new();
            BASE64.encode_append(&self.bytes, &mut text);
            BASE64.encode_append(checksum(&self.bytes), &mut text);
            out.row((Address { partition, kind, cell }, text))?;
        }
        self.bytes.clear();
        self.name.clear();
        self.node = 0;
        Ok(())
    }
}

/// Six bytes, which are eight letters.
fn checksum(bytes: &[u8]) -> [u8; 6] {
    let [sum @ .., _, _] = xxh3_64(bytes).to_le_bytes();
    sum
}

#[inline]
fn put_number(mut number: u64, to: &mut Vec<u8>) {
    while number >= 0x80 {
        to.push(number as u8 | 0x80);
        number >>= 7;
    }
    to.push(number as u8);
}

#[inline]
fn take_number(bytes: &mut &[u8]) -> Result<u64> {
    let mut number = 0;
    for (at, &byte) in bytes.iter().take(10).enumerate() {
        number |= u64::from(byte & 0x7f) << (7 * at);
        if byte < 0x80 {
            *bytes = &bytes[at + 1..];
            return Ok(number);
        }
    }
    bail!("a parcel ends within a number")
}

#[inline]
fn each_item(record: Record, mut read: impl FnMut(Node, &mut &[u8]) -> Result<()>) -> Result<()> {
    let text = { record.payload }.text();
    let (text, sum) = text.split_at(text.len().saturating_sub(8));
    let bytes = BASE64.decode_to_vec(text).unwrap_or_default();
    ensure!(
        BASE64.decode_to_vec(sum).is_ok_and(|sum| sum == checksum(&bytes)),
        "the record is damaged"
    );
    let (mut rest, mut node) = (&bytes[..], 0_u32);
    while !rest.is_empty() {
        let distance = take_number(&mut rest)? as u32;
        node = node.wrapping_add(distance >> 1 ^ (distance & 1).wrapping_neg());
        read(node, &mut rest)?;
    }
    Ok(())
}

/// Reads the items of the group's records of one kind.
pub fn each_value<T: DeserializeOwned>(
    records: &mut Records,
    kind: &str,
    mut visit: impl FnMut(Node, T) -> Result<()>,
) -> Result<()> {
    while let Some(record) = records.next_of(kind)? {
        each_item(record, |node, bytes| {
            let value;
            (value, *bytes) = postcard::take_from_bytes(bytes)?;
            visit(node, value)
        })?;
    }
    Ok(())
}

pub fn each_name(record: Record, mut visit: impl FnMut(Node, &[u8]) -> Result<()>) -> Result<()> {
    let mut name = Vec::new();
    each_item(record, |node, bytes| {
        name.truncate(take_number(bytes)? as usize);
        let length = take_number(bytes)? as usize;
        name.extend_from_slice(bytes.split_off(..length).context("a parcel ends within a name")?);
        visit(node, &name)
    })
}

pub fn each_list(record: Record, mut visit: impl FnMut(Node, Row) -> Result<()>) -> Result<()> {
    let (mut members, mut weights) = (Vec::new(), Vec::new());
    each_item(record, |node, bytes| {
        let (head, mut member) = (take_number(bytes)?, 0_u32);
        members.clear();
        weights.clear();
        for _ in 0..head >> 1 {
            member = member.wrapping_add(take_number(bytes)? as Node);
            members.push(member);
        }
        for _ in 0..(head >> 1) * (head & 1) {
            weights.push(f64::from_bits(from_compact(take_number(bytes)?)));
        }
        visit(node, Row { targets: &members, weights: &weights })
    })
}

/// The names of the group's nodes, or of its splitters.
pub fn read_names(records: &mut Records, kind: &str) -> Result<Names> {
    let (mut names, mut places) = (Names::default(), Vec::new());
    while let Some(record) = records.next_of(kind)? {
        each_name(record, |node, name| {
            places.push((node, names.push(key_of(name), name)));
            Ok(())
        })?;
    }
    // Blocks with the same names share a group.
    places.sort_unstable();
    places.dedup_by_key(|(node, _)| *node);
    ensure!(places.iter().zip(0..).all(|(&(node, _), at)| node == at), "some names are missing");
    names.keep(places.iter().map(|&(_, read_as)| read_as));
    Ok(names)
}

pub fn send_names(names: &Names, group: u64, task: &mut Task) -> Result<()> {
    let mut post = Post::new(NAMES, task);
    names.nodes().try_for_each(|node| {
        post.send_name(&mut task.out, (group, None), node, names.name(node))
    })?;
    post.flush(&mut task.out)
}

/// Moves on to the next group, and returns its number.
pub fn next_group(records: &mut Records) -> Result<Option<u64>> {
    records.next_group()?.map(|group| Group::parse(&group)).transpose()
}

/// The kind of the group's next record and the number that ends it, if it is `KIND-NUMBER`.
pub fn next_cell(records: &mut Records, kind: &str) -> Result<Option<(Vec<u8>, u64)>> {
    let found = records.next_kind()?.unwrap_or_default();
    let number = found.strip_prefix(kind.as_bytes()).and_then(|rest| rest.strip_prefix(b"-"));
    Ok(number.and_then(crate::stream::number::parse_whole).map(|number| (found, number)))
}
