//! Records that carry many items in few bytes: `GROUP⇥KIND⇥PARCEL`.
//!
//! A parcel is its items and a checksum, in base64. Each item is about one node of the group, and
//! starts with the difference from the previous item's node. Numbers have variable length, and a
//! name omits the prefix that it shares with the previous name.

use anyhow::{Context, Result, bail, ensure};
use base64_simd::STANDARD_NO_PAD as BASE64;
use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use crate::base::number::{from_compact, to_compact};
use crate::graph::keys::key_of;
use crate::graph::{Names, Node, Row};
use crate::runtime::Id;
use crate::stream::outbox::Group;
use crate::stream::records::Record;
use crate::stream::{Address, Output, Records, Task};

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
/// The node's senders within a block.
pub const BLOCK: &str = "g-block";
/// The node's state.
pub const STATES: &str = "h-states";
/// A message to the node. A number after the kind keeps those for a few nodes together.
pub const MESSAGES: &str = "i-messages";
/// The number of a node that asks this one for a reply.
pub const QUESTIONS: &str = "j-questions";
/// The node's senders in its own partition. The kind ends in the number of a [`Cell`].
pub const INNER: &str = "k-inner";
/// A bit for each of 64 nodes of any partition, set if it will ignore messages. The node is unused.
pub const DEAF: &str = "l-deaf";
/// The node's senders. The kind ends in the number of a [`Cell`].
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
    pub fn number(self) -> Option<u64> {
        Some(self.partition << 1 | u64::from(self.is_second))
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

/// A group, and the number that ends the kind if it has one.
type To = (u64, Option<u64>);

#[derive(Default)]
struct Parcel {
    bytes: Vec<u8>,
    node: Node,
    name: Vec<u8>,
}

/// Packs the items of one kind into parcels, for any number of groups.
pub struct Post {
    kind: &'static str,
    /// The parcel used last, kept outside the map because the next item usually goes there too.
    open: (To, Parcel),
    others: HashMap<To, Parcel>,
    held: usize,
    budget: usize,
    parcel_size: usize,
}

impl Post {
    pub fn new(kind: &'static str, task: &Task) -> Self {
        let budget = (task.budget() / 16).clamp(256 << 10, 64 << 20);
        Self {
            kind,
            open: Default::default(),
            others: HashMap::default(),
            held: 0,
            budget,
            parcel_size: task.line_size(),
        }
    }

    #[inline]
    pub fn send(
        &mut self,
        out: &mut Output,
        (group, node): (u64, Node),
        value: impl Serialize,
    ) -> Result<()> {
        self.send_in(out, (group, None), node, value)
    }

    #[inline]
    pub fn send_in(
        &mut self,
        out: &mut Output,
        to: To,
        node: Node,
        value: impl Serialize,
    ) -> Result<()> {
        self.add(out, to, node, |parcel| Ok(postcard::serialize_with_flavor(&value, parcel)?))
    }

    pub fn send_name(&mut self, out: &mut Output, to: To, node: Node, name: &[u8]) -> Result<()> {
        self.add(out, to, node, |parcel| {
            let shared = parcel.name.iter().zip(name).take_while(|(a, b)| a == b).count();
            put_number(shared as u64, &mut parcel.bytes);
            put_number((name.len() - shared) as u64, &mut parcel.bytes);
            parcel.bytes.extend_from_slice(&name[shared..]);
            name.clone_into(&mut parcel.name);
            Ok(())
        })
    }

    /// Sorted lists pack best, and long ones are split. The weights must not be negative.
    #[inline]
    pub fn send_list(&mut self, out: &mut Output, to: To, node: Node, list: Row) -> Result<()> {
        let longest = self.parcel_size / 4;
        let mut weights = list.weights.chunks(longest);
        list.targets.chunks(longest).try_for_each(|members| {
            self.add(out, to, node, |Parcel { bytes, .. }| {
                let weights = weights.next().unwrap_or_default();
                put_number((members.len() as u64) << 1 | u64::from(!weights.is_empty()), bytes);
                put_gaps(members, bytes);
                for weight in weights {
                    // No weight's own code is 0, so that can mark a negative one.
                    bytes.extend((*weight < 0.0).then_some(0));
                    put_number(to_compact(weight.abs().to_bits()), bytes);
                }
                Ok(())
            })
        })
    }

    #[inline]
    fn add(
        &mut self,
        out: &mut Output,
        to: To,
        node: Node,
        write: impl FnOnce(&mut Parcel) -> Result<()>,
    ) -> Result<()> {
        if to != self.open.0 {
            self.turn_to(to, out)?;
        }
        let parcel = &mut self.open.1;
        let distance = node.wrapping_sub(std::mem::replace(&mut parcel.node, node)) as i32;
        put_number(u64::from((distance << 1 ^ distance >> 31) as u32), &mut parcel.bytes);
        write(parcel)?;
        if parcel.bytes.len() >= self.parcel_size {
            parcel.write(self.kind, to, out)
        } else {
            Ok(())
        }
    }

    fn turn_to(&mut self, to: To, out: &mut Output) -> Result<()> {
        let next = self.others.remove(&to).inspect(|next| self.held -= next.size());
        let (last_to, last) = std::mem::replace(&mut self.open, (to, next.unwrap_or_default()));
        self.held += last.size();
        self.others.insert(last_to, last);
        if self.held > self.budget { self.flush(out) } else { Ok(()) }
    }

    pub fn flush(&mut self, out: &mut Output) -> Result<()> {
        self.held = 0;
        self.open.1.write(self.kind, self.open.0, out)?;
        self.others.drain().try_for_each(|(to, mut parcel)| parcel.write(self.kind, to, out))
    }
}

impl postcard::ser_flavors::Flavor for &mut Parcel {
    type Output = ();

    #[inline]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.bytes.push(byte);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}

impl Parcel {
    fn size(&self) -> usize {
        size_of::<(To, Self)>() + self.bytes.capacity() + self.name.capacity()
    }

    fn write(&mut self, kind: &'static str, (partition, cell): To, out: &mut Output) -> Result<()> {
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

/// Six bytes, so that it takes exactly eight base64 characters.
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

/// Bit-packs the gaps between numbers at the width of the largest. Unlike variable-length integers,
/// they can be read without branches.
#[inline]
fn put_gaps(members: &[Node], to: &mut Vec<u8>) {
    let gaps = || {
        members
            .iter()
            .scan(0, |last, &member| Some(member.wrapping_sub(std::mem::replace(last, member))))
    };
    let width = Node::BITS - gaps().fold(0, |all, gap| all | gap).leading_zeros();
    to.push(width as u8);
    let (mut bits, mut count) = (0_u64, 0);
    for gap in gaps() {
        bits |= u64::from(gap) << count;
        count += width;
        if count >= 32 {
            to.extend_from_slice(&(bits as u32).to_le_bytes());
            (bits, count) = (bits >> 32, count - 32);
        }
    }
    let end = to.len() + count.div_ceil(8) as usize;
    to.extend_from_slice(&(bits as u32).to_le_bytes());
    to.truncate(end);
}

/// Reads whole words, so `bytes` must have eight bytes of padding after the gaps.
#[inline]
fn take_gaps(count: usize, bytes: &mut &[u8], members: &mut Vec<Node>) -> Option<()> {
    let width = usize::from(*bytes.split_off_first()?);
    let (packed, mask) = (*bytes, (1_u64 << width.min(32)) - 1);
    *bytes = packed.get((count * width).div_ceil(8)..)?;
    members.resize(count, 0);
    let mut last: Node = 0;
    for (at, member) in members.iter_mut().enumerate() {
        let word = u64::from_le_bytes(*packed.get(at * width / 8..)?.first_chunk()?);
        last = last.wrapping_add((word >> (at * width % 8) & mask) as Node);
        *member = last;
    }
    Some(())
}

#[inline]
fn each_item(record: Record, mut read: impl FnMut(Node, &mut &[u8]) -> Result<()>) -> Result<()> {
    let text = { record.payload }.text();
    let (text, sum) = text.split_at(text.len().saturating_sub(8));
    let mut bytes = BASE64.decode_to_vec(text).unwrap_or_default();
    ensure!(
        BASE64.decode_to_vec(sum).is_ok_and(|sum| sum == checksum(&bytes)),
        "the record is damaged"
    );
    let padding = size_of::<u64>();
    bytes.resize(bytes.len() + padding, 0);
    let (mut rest, mut node) = (&bytes[..], 0_u32);
    while rest.len() > padding {
        let distance = take_number(&mut rest)? as u32;
        node = node.wrapping_add(distance >> 1 ^ (distance & 1).wrapping_neg());
        read(node, &mut rest)?;
    }
    Ok(())
}

/// Reads the items of the group's records of one kind.
pub fn each_value<T: DeserializeOwned>(
    records: &mut Records,
    kind: impl AsRef<[u8]>,
    mut visit: impl FnMut(Node, T) -> Result<()>,
) -> Result<()> {
    while let Some(record) = records.next_of(&kind)? {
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
        let head = take_number(bytes)?;
        take_gaps((head >> 1) as usize, bytes, &mut members)
            .context("a parcel ends within a list")?;
        weights.clear();
        for _ in 0..(head >> 1) * (head & 1) {
            weights.push(match take_number(bytes)? {
                0 => -f64::from_bits(from_compact(take_number(bytes)?)),
                code => f64::from_bits(from_compact(code)),
            });
        }
        visit(node, Row::new(&members, &weights))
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
    // Blocks with the same names share a group, so a name may arrive more than once.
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

/// If the group's next record has the kind `KIND-NUMBER`, returns that whole kind and the number.
pub fn next_cell(records: &mut Records, kind: &str) -> Result<Option<(Vec<u8>, u64)>> {
    let found = records.next_kind()?.unwrap_or_default();
    let number = found.strip_prefix(kind.as_bytes()).and_then(|rest| rest.strip_prefix(b"-"));
    Ok(number.and_then(crate::base::number::parse_whole).map(|number| (found, number)))
}
