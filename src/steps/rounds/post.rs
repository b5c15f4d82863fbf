//! Packs the items of one kind into [`parcels`](super::parcels), for any number of groups.

use std::sync::{Arc, Mutex};

use anyhow::Result;
use foldhash::HashMap;
use serde::Serialize;

use super::codec;
use super::lists::{Packer, Pairs};
use super::packing::put_number;
use super::parcels::{NAMES, seal};
use crate::base::workers;
use crate::graph::{Names, Node, Row};
use crate::stream::depot::Depot;
use crate::stream::{Address, Output, Task};

/// A group, and the number that ends the kind if it has one.
type To = (u64, Option<u64>);

/// Where finished records go.
pub trait Outlet {
    fn send(&mut self, address: Address, payload: &[u8]) -> Result<()>;
}

impl Outlet for Output {
    fn send(&mut self, address: Address, payload: &[u8]) -> Result<()> {
        self.row((address, payload))
    }
}

/// An output that several threads write to.
pub type Shared<'a, 'b> = &'a Mutex<&'b mut Output>;

impl Outlet for Shared<'_, '_> {
    fn send(&mut self, address: Address, payload: &[u8]) -> Result<()> {
        workers::lock(self)?.send(address, payload)
    }
}

#[derive(Clone, Default)]
struct Parcel {
    to: To,
    bytes: Vec<u8>,
    node: Node,
    name: Vec<u8>,
    lists: Packer,
}

impl Parcel {
    fn size(&self) -> usize {
        let held = self.bytes.capacity() + self.name.capacity() + self.lists.bytes();
        size_of::<(To, usize, Self)>() + held
    }

    #[inline]
    fn put_node(&mut self, node: Node) {
        let distance = node.wrapping_sub(std::mem::replace(&mut self.node, node)) as i32;
        put_number(u64::from((distance << 1 ^ distance >> 31) as u32), &mut self.bytes);
    }
}

/// It is aligned so that those of two threads share no cache line.
#[derive(Clone)]
#[repr(align(128))]
pub struct Post {
    kind: &'static str,
    parcels: Vec<Parcel>,
    places: HashMap<To, usize>,
    /// The place of the parcel used last. The next item usually goes there too.
    open: usize,
    /// The size of the other parcels.
    held: usize,
    budget: usize,
    parcel_size: usize,
    depot: Option<Arc<Depot>>,
}

impl Post {
    pub fn new(kind: &'static str, task: &Task) -> Self {
        Self {
            kind,
            parcels: Vec::new(),
            places: HashMap::default(),
            open: 0,
            held: 0,
            budget: (task.budget() / 16).clamp(256 << 10, 64 << 20),
            parcel_size: task.line_size(),
            depot: task.step.depot.clone(),
        }
    }

    /// One for each of the threads that the budget has room for.
    pub fn for_threads(kind: &'static str, task: &Task) -> Vec<Self> {
        let (post, count) = (Self::new(kind, task), threads(task));
        vec![Self { budget: post.budget / count, ..post }; count]
    }

    /// Has room for so many times as many unfinished parcels.
    pub fn widened(self, times: usize) -> Self {
        Self { budget: times * self.budget, ..self }
    }

    #[inline]
    pub fn send(
        &mut self,
        out: &mut dyn Outlet,
        (group, node): (u64, Node),
        value: impl Serialize,
    ) -> Result<()> {
        self.send_in(out, (group, None), node, value)
    }

    #[inline]
    pub fn send_in(
        &mut self,
        out: &mut dyn Outlet,
        to: To,
        node: Node,
        value: impl Serialize,
    ) -> Result<()> {
        self.add(out, to, |parcel| {
            parcel.put_node(node);
            Ok(codec::put(value, &mut parcel.bytes)?)
        })
    }

    pub fn send_name(
        &mut self,
        out: &mut dyn Outlet,
        to: To,
        node: Node,
        name: &[u8],
    ) -> Result<()> {
        self.add(out, to, |parcel| {
            parcel.put_node(node);
            let shared = parcel.name.iter().zip(name).take_while(|(a, b)| a == b).count();
            put_number(shared as u64, &mut parcel.bytes);
            put_number((name.len() - shared) as u64, &mut parcel.bytes);
            parcel.bytes.extend_from_slice(&name[shared..]);
            name.clone_into(&mut parcel.name);
            Ok(())
        })
    }

    /// Sorted lists pack best, and long ones are split.
    #[inline]
    pub fn send_list(&mut self, out: &mut dyn Outlet, to: To, node: Node, list: Row) -> Result<()> {
        let (longest, enough) = (self.parcel_size / 4, self.members_a_batch());
        let mut weights = list.weights.chunks(longest);
        list.targets.chunks(longest).try_for_each(|members| {
            self.add(out, to, |Parcel { bytes, lists, .. }| {
                lists.add(
                    node,
                    Row::new(members, weights.next().unwrap_or_default()),
                    enough,
                    bytes,
                );
                Ok(())
            })
        })
    }

    /// Like [`Self::send_list`], for lists of one member each.
    pub fn send_pairs(
        &mut self,
        out: &mut dyn Outlet,
        to: To,
        (ends, weights): Pairs,
    ) -> Result<()> {
        let enough = self.members_a_batch();
        let mut weights = weights.chunks(enough);
        ends.chunks(enough).try_for_each(|ends| {
            self.add(out, to, |Parcel { bytes, lists, .. }| {
                lists.add_pairs((ends, weights.next().unwrap_or_default()), enough, bytes);
                Ok(())
            })
        })
    }

    fn members_a_batch(&self) -> usize {
        (self.parcel_size / 8).min(256)
    }

    #[inline(always)]
    fn add(
        &mut self,
        out: &mut dyn Outlet,
        to: To,
        write: impl FnOnce(&mut Parcel) -> Result<()>,
    ) -> Result<()> {
        if self.parcels.get(self.open).is_none_or(|open| open.to != to) {
            self.turn_to(to, out)?;
        }
        let parcel = &mut self.parcels[self.open];
        write(parcel)?;
        if parcel.bytes.len() >= self.parcel_size { self.write(self.open, out) } else { Ok(()) }
    }

    fn turn_to(&mut self, to: To, out: &mut dyn Outlet) -> Result<()> {
        self.held += self.parcels.get(self.open).map_or(0, Parcel::size);
        if self.held > self.budget {
            self.flush(out)?;
        }
        if let Some(&place) = self.places.get(&to) {
            (self.open, self.held) = (place, self.held - self.parcels[place].size());
        } else {
            self.open = self.parcels.len();
            self.places.insert(to, self.open);
            self.parcels.push(Parcel { to, ..Parcel::default() });
        }
        Ok(())
    }

    fn write(&mut self, place: usize, out: &mut dyn Outlet) -> Result<()> {
        let Parcel { to: (partition, cell), bytes, node, name, lists } = &mut self.parcels[place];
        lists.finish(bytes);
        if !bytes.is_empty() {
            let address = Address { partition: *partition, kind: self.kind, cell: *cell };
            out.send(address, &seal(self.kind, bytes, self.depot.as_deref())?)?;
        }
        bytes.clear();
        name.clear();
        *node = 0;
        Ok(())
    }

    /// Sends one parcel, although it is not full.
    pub fn flush_one(&mut self, out: &mut dyn Outlet, to: To) -> Result<()> {
        if !self.places.contains_key(&to) {
            return Ok(());
        }
        self.turn_to(to, out)?;
        self.write(self.open, out)
    }

    pub fn flush(&mut self, out: &mut dyn Outlet) -> Result<()> {
        (0..self.parcels.len()).try_for_each(|place| self.write(place, out))?;
        self.parcels.clear();
        self.places.clear();
        self.held = 0;
        Ok(())
    }
}

pub fn flush_all<'a>(
    posts: impl IntoIterator<Item = &'a mut Post>,
    out: &mut Output,
) -> Result<()> {
    posts.into_iter().try_for_each(|post| post.flush(out))
}

pub fn send_names(names: &Names, group: u64, task: &mut Task) -> Result<()> {
    send_numbered_names(names, |node| node, group, task)
}

/// Each parcel gets names that follow each other, whatever numbers they are sent with.
pub fn send_numbered_names(
    names: &Names,
    number: impl Fn(Node) -> Node + Sync,
    group: u64,
    task: &mut Task,
) -> Result<()> {
    const NAMES_A_TURN: usize = 1 << 13;
    let (mut posts, out) = (Post::for_threads(NAMES, task), Mutex::new(&mut task.out));
    workers::in_turns(&mut posts, names.nodes().step_by(NAMES_A_TURN), |post, first| {
        for node in (first..names.nodes().end).take(NAMES_A_TURN) {
            post.send_name(&mut &out, (group, None), number(node), names.name(node))?;
        }
        post.flush(&mut &out)
    })
}

/// How many threads may work on parcels at once. Each needs room for a few, unpacked.
pub fn threads(task: &Task) -> usize {
    rayon::current_num_threads().min(task.budget() / task.line_size() / 8).max(1)
}
