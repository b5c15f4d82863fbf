//! Records that carry many items in few bytes: `GROUP⇥KIND⇥PARCEL`.
//!
//! A parcel is its items and a checksum in base64, or else a ticket for them from the depot. Each
//! item is about one node of the group. [Lists](super::lists) come in batches. Any other item starts
//! with the difference from the previous item's node. Numbers have variable length, and a name
//! omits the prefix that it shares with the previous name.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use base64_simd::STANDARD_NO_PAD as BASE64;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use super::codec;
use super::lists::Unpacker;
use super::packing::{PADDING, take_number};
use crate::base::workers;
use crate::graph::keys::key_of;
use crate::graph::{Names, Node};
use crate::runtime::Id;
use crate::stream::Records;
use crate::stream::depot::{DAMAGED, Depot, Ticket};
use crate::stream::outbox::Group;
use crate::stream::records::Record;

// The kinds of record, in the order that a reducer sees them. Each comment describes one item.
/// A splitter's name, with its index in place of a node.
pub const SPLITTERS: &str = "a-splitters";
/// One reducer's totals from the last superstep. The node is unused.
pub const TOTALS: &str = "b-totals";
/// The partition's size, superstep and global state. The node is unused.
pub const HEAD: &str = "c-head";
/// The node's name.
pub const NAMES: &str = "d-names";
/// The hash of a candidate for the sample. The node is unused.
pub const SAMPLED: &str = "d-sampled";
/// A name whose global number a block needs. The kind ends in that block's number.
pub const WANTED: &str = "e-wanted";
/// The node's number in the whole graph.
pub const NUMBERS: &str = "f-numbers";
/// Some of the node's senders within a block.
pub const BLOCK: &str = "g-block";
/// The states of some nodes, from this one on.
pub const STATES: &str = "h-states";
/// A message to the node. A number after the kind keeps those for a few nodes together.
pub const MESSAGES: &str = "i-messages";
/// The number of a node that asks this one for a reply.
pub const QUESTIONS: &str = "j-questions";
/// The node's targets in its own partition. The kind ends in the number of a [`Cell`].
pub const INNER: &str = "k-inner";
/// A bit for each of 64 nodes of any partition, set if it will ignore messages. The node is unused.
pub const DEAF: &str = "l-deaf";
/// Like [`EDGES`], for those of a contraction whose repeats have yet to be added up.
pub const DRAFTS: &str = "l-drafts";
/// The node's senders. The kind ends in the number of a [`Cell`], or of a band until repeats are merged.
pub const EDGES: &str = "l-edges";
/// An earlier visit to the node, kept for path reconstruction.
pub const VISITS: &str = "m-visits";
/// The name of a node that has this node as its label.
pub const MEMBERS: &str = "n-members";

/// An edge block: the edges from the group's partition to `partition`, in one of two edge sets.
#[derive(Clone, Copy)]
pub struct Cell {
    pub partition: u64,
    pub is_second: bool,
}

impl Cell {
    pub fn number(self) -> u64 {
        self.partition << 1 | u64::from(self.is_second)
    }

    pub fn numbered(number: u64) -> Self {
        Self { partition: number >> 1, is_second: number & 1 == 1 }
    }
}

/// A global node number has the partition in its high bits and the local number in its low bits.
pub fn id_of(partition: u64, node: Node) -> Id {
    partition << Node::BITS | Id::from(node)
}

pub fn place_of(id: Id) -> (u64, Node) {
    (id >> Node::BITS, id as Node)
}

pub const NO_SUCH_NODE: &str = "a record is for a node that its group lacks";

pub fn at<T>(values: &mut [T], node: Node) -> Result<&mut T> {
    values.get_mut(node as usize).context(NO_SUCH_NODE)
}

/// The text that stands for a parcel's items in its record.
pub fn seal(kind: &'static str, items: &[u8], depot: Option<&Depot>) -> Result<Vec<u8>> {
    if let Some(depot) = depot.filter(|_| items.len() >= Depot::SHORTEST) {
        return depot.store(kind, items);
    }
    let mut text = Vec::new();
    BASE64.encode_append(items, &mut text);
    BASE64.encode_append(checksum(items), &mut text);
    Ok(text)
}

/// Six bytes, so that it takes exactly eight base64 characters.
fn checksum(bytes: &[u8]) -> [u8; 6] {
    let [sum @ .., _, _] = xxh3_64(bytes).to_le_bytes();
    sum
}

/// The items of a record's parcel, and then [`PADDING`].
fn open(mut record: Record) -> Result<Vec<u8>> {
    let text = record.payload.text();
    let mut bytes = Vec::new();
    if let Some((depot, ticket)) = record.depot.zip(Ticket::parse(text)) {
        bytes.reserve_exact(ticket.length as usize + PADDING);
        depot.fetch(&ticket, &mut bytes)?;
    } else {
        let (text, sum) = text.split_at(text.len().saturating_sub(8));
        let is_whole = BASE64.decode_append(text, &mut bytes).is_ok()
            && BASE64.decode_to_vec(sum).is_ok_and(|sum| sum == checksum(&bytes));
        ensure!(is_whole, DAMAGED);
        bytes.reserve_exact(PADDING);
    }
    bytes.extend([0; PADDING]);
    Ok(bytes)
}

#[inline]
fn each_item(record: Record, mut read: impl FnMut(Node, &mut &[u8]) -> Result<()>) -> Result<()> {
    let bytes = open(record)?;
    let (mut rest, mut node) = (&bytes[..], 0_u32);
    while rest.len() > PADDING {
        let distance = take_number(&mut rest)? as u32;
        node = node.wrapping_add(distance >> 1 ^ (distance & 1).wrapping_neg());
        read(node, &mut rest)?;
    }
    Ok(())
}

/// Hands each of the group's records of one kind to whichever worker is free.
pub fn in_turns<W: Send>(
    workers: &mut [W],
    records: &mut Records,
    kind: &str,
    work: impl Fn(&mut W, Record) -> Result<()> + Sync,
) -> Result<()> {
    if records.next_kind()?.is_none_or(|next| next != kind.as_bytes()) {
        return Ok(());
    }
    let next = || records.next_of(kind).map(|next| next.map(Record::to_owned)).transpose();
    workers::in_turns(workers, std::iter::from_fn(next), |worker, next| {
        work(worker, next?.record())
    })
}

/// Like [`in_turns`], for the kinds `KIND-NUMBER`. The work is told the number.
pub fn numbered_in_turns<W: Send>(
    workers: &mut [W],
    records: &mut Records,
    kind: &str,
    work: impl Fn(&mut W, u64, Record) -> Result<()> + Sync,
) -> Result<()> {
    let mut next = || -> Result<_> {
        let Some((kind, number)) = next_cell(records, kind)? else { return Ok(None) };
        Ok(records.next_of(kind)?.map(|record| (number, record.to_owned())))
    };
    workers::in_turns(workers, std::iter::from_fn(|| next().transpose()), |worker, turn| {
        turn.and_then(|(number, record)| work(worker, number, record.record()))
    })
}

/// Reads the items of the group's records of one kind.
pub fn each_value<T: DeserializeOwned>(
    records: &mut Records,
    kind: impl AsRef<[u8]>,
    mut visit: impl FnMut(Node, T) -> Result<()>,
) -> Result<()> {
    while let Some(record) = records.next_of(&kind)? {
        each_value_of(record, &mut visit)?;
    }
    Ok(())
}

#[inline]
pub fn each_value_of<T: DeserializeOwned>(
    record: Record,
    mut visit: impl FnMut(Node, T) -> Result<()>,
) -> Result<()> {
    each_item(record, |node, bytes| visit(node, codec::take(bytes)?))
}

#[inline]
pub fn each_name(record: Record, mut visit: impl FnMut(Node, &[u8]) -> Result<()>) -> Result<()> {
    let mut name = Vec::new();
    each_item(record, |node, bytes| next_name(bytes, &mut name).and_then(|()| visit(node, &name)))
}

/// The first and the last name of a record.
pub fn outer_names(record: Record) -> Result<[Vec<u8>; 2]> {
    let (mut first, mut last) = (None, Vec::new());
    each_item(record, |_, bytes| {
        next_name(bytes, &mut last).map(|()| _ = first.get_or_insert_with(|| last.clone()))
    })?;
    Ok([first.unwrap_or_default(), last])
}

/// Turns the previous name into the next.
#[inline(always)]
fn next_name(bytes: &mut &[u8], name: &mut Vec<u8>) -> Result<()> {
    name.truncate(take_number(bytes)? as usize);
    let length = take_number(bytes)? as usize;
    let (start, padded) = (name.len(), bytes.first_chunk::<16>());
    let rest = bytes.split_off(..length).context("a parcel ends within a name")?;
    match padded {
        // A copy of a fixed size needs no call.
        Some(padded) if length <= padded.len() => name.extend_from_slice(padded),
        _ => name.extend_from_slice(rest),
    }
    name.truncate(start + length);
    Ok(())
}

/// Visits a record's lists, some at a time.
#[inline]
pub fn unpack(record: Record, mut visit: impl FnMut(&mut Unpacker) -> Result<()>) -> Result<()> {
    thread_local! {
        /// Its arrays would otherwise have to grow anew for each record.
        static UNPACKER: std::cell::Cell<Unpacker> = Default::default();
    }
    let (bytes, mut lists) = (open(record)?, UNPACKER.take());
    let mut rest = &bytes[..];
    while rest.len() > PADDING {
        lists.refill(&mut rest)?;
        visit(&mut lists)?;
    }
    UNPACKER.set(lists);
    Ok(())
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
    // Each parcel is a sorted run, which only the stable sort makes use of.
    places.sort();
    // Blocks with the same names share a group, so a name may arrive more than once.
    places.dedup_by_key(|(node, _)| *node);
    ensure!(places.iter().zip(0..).all(|(&(node, _), at)| node == at), "some names are missing");
    names.keep(places.iter().map(|&(_, read_as)| read_as));
    Ok(names)
}

/// Moves on to the next group, and returns its number.
pub fn next_group(records: &mut Records) -> Result<Option<u64>> {
    records.next_group()?.map(|group| Group::parse(&group)).transpose()
}

/// If the group's next record has the kind `KIND-NUMBER`, returns that whole kind and the number.
pub fn next_cell(records: &mut Records, kind: &str) -> Result<Option<(Vec<u8>, u64)>> {
    let found = records.next_kind()?.unwrap_or_default();
    let number = found.strip_prefix(kind.as_bytes()).and_then(|rest| rest.strip_prefix(b"-"));
    Ok(number.and_then(crate::base::number::parse_whole).map(|number| (found, number)))
}

/// Has `read` take all the records of the next kind `KIND-NUMBER`, and returns that number. Other
/// threads may go on while this one reads the records that fit in `room` bytes.
pub fn take_numbered(
    records: &Mutex<&mut Records>,
    kind: &str,
    room: usize,
    mut read: impl FnMut(Record) -> Result<()>,
) -> Result<Option<u64>> {
    let mut records = workers::lock(records)?;
    let Some((kind, number)) = next_cell(&mut records, kind)? else { return Ok(None) };
    let (mut waiting, mut bytes) = (Vec::new(), 0);
    while let Some(record) = records.next_of(&kind)? {
        bytes += record.line.len();
        if bytes <= room {
            waiting.push(record.to_owned());
        } else {
            read(record)?;
        }
    }
    drop(records);
    waiting.iter().try_for_each(|record| read(record.record()))?;
    Ok(Some(number))
}
