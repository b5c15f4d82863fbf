//! The dictionary: names to node numbers, in order of arrival, and back.
//!
//! Cache misses are the cost of reading a graph, so names are looked up in batches, with the
//! slots of later keys already on their way.

use rayon::prelude::*;

use super::Node;
use super::keys::{HASHED, Keys, is_hashed, key_of, short_length};
use super::order::places;
use super::prefetch::prefetch;
use crate::stream::Put;

/// Stands for a name that the table lacks.
pub const UNKNOWN: Node = Node::MAX;

const LOOK_AHEAD: usize = 32;
const FEWEST_SLOTS: usize = 16;
/// Long names start at multiples of this, so that 32 bits reach 32 GiB of them.
const TEXT_UNIT: usize = 8;

#[derive(Clone, Copy)]
struct Slot {
    key: u64,
    node: Node,
    text_at: u32,
}

impl Default for Slot {
    fn default() -> Self {
        Self { key: 0, node: UNKNOWN, text_at: 0 }
    }
}

pub struct Dictionary {
    /// Open addressing with linear probing, at most two thirds full.
    slots: Vec<Slot>,
    /// For each node its short name, or `HASHED` below the place of its long one.
    labels: Vec<[u8; 8]>,
    /// Long names, each after its length.
    text: Vec<u8>,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); FEWEST_SLOTS], labels: Vec::new(), text: Vec::new() }
    }
}

impl Dictionary {
    /// The most that a node with a short name takes.
    pub const NODE_BYTES: usize = 3 * size_of::<Slot>() + 8;

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.len() as Node
    }

    /// Counts a doubling of the table as soon as it is near.
    pub fn bytes(&self) -> usize {
        if self.len() > Node::MAX as usize / 2
            || self.text.len() / TEXT_UNIT > u32::MAX as usize / 2
        {
            // Nearly out of numbers, so full at any budget.
            return usize::MAX / 2;
        }
        let slots = ((self.len() + self.len() / 16) * 3 / 2).next_power_of_two();
        slots * size_of::<Slot>() + 8 * self.len() + self.text.len()
    }

    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        self.nodes().map(|node| self.name(node).len())
    }

    /// Keeps a table of the size last needed, so that the cost is in proportion to its use.
    pub fn clear(&mut self) {
        let slots = (self.len() * 3 / 2).next_power_of_two().clamp(FEWEST_SLOTS, self.slots.len());
        self.slots.clear();
        self.slots.resize(slots, Slot::default());
        self.labels.clear();
        self.text.clear();
    }

    #[inline]
    pub fn name(&self, node: Node) -> &[u8] {
        let label = &self.labels[node as usize];
        match u64::from_le_bytes(*label) {
            place if is_hashed(place) => self.long_name((place >> 8) as u32),
            key => &label[..short_length(key)],
        }
    }

    /// Starts to fetch a name that will be written soon.
    #[inline]
    pub fn prefetch(&self, node: Node) {
        prefetch(&self.labels[node as usize]);
    }

    /// The node's name as a field. Quicker to write than [`Self::name`].
    #[inline]
    pub fn field(&self, node: Node) -> Name<'_> {
        Name(self, node)
    }

    #[inline(always)]
    fn long_name(&self, text_at: u32) -> &[u8] {
        match self.text[text_at as usize * TEXT_UNIT..].split_first_chunk() {
            Some((length, rest)) => &rest[..u32::from_le_bytes(*length) as usize],
            None => &[],
        }
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let mixed = (key ^ (key >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// The first slot that is empty, or has this key and passes the check.
    #[inline(always)]
    fn probe(&self, key: u64, is_match: impl Fn(&Slot) -> bool) -> usize {
        let mut at = self.home(key);
        loop {
            let slot = &self.slots[at];
            if (slot.key == key && is_match(slot)) || slot.key == 0 {
                return at;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    fn slot_of(&self, key: u64, name: &[u8]) -> usize {
        self.probe(key, |slot| !is_hashed(key) || self.long_name(slot.text_at) == name)
    }

    pub fn find(&self, name: &[u8]) -> Option<Node> {
        let slot = self.slots[self.slot_of(key_of(name), name)];
        (slot.key != 0).then_some(slot.node)
    }

    pub fn add(&mut self, name: &[u8]) -> Node {
        self.add_key(key_of(name), name)
    }

    #[inline]
    fn add_key(&mut self, key: u64, name: &[u8]) -> Node {
        let at = self.slot_of(key, name);
        if self.slots[at].key != 0 {
            return self.slots[at].node;
        }
        let (node, text_at) = (self.len() as Node, (self.text.len() / TEXT_UNIT) as u32);
        self.slots[at] = Slot { key, node, text_at };
        if is_hashed(key) {
            self.labels.push((u64::from(text_at) << 8 | HASHED).to_le_bytes());
            self.text.extend_from_slice(&(name.len() as u32).to_le_bytes());
            self.text.extend_from_slice(name);
            self.text.resize(self.text.len().next_multiple_of(TEXT_UNIT), 0);
        } else {
            self.labels.push(key.to_le_bytes());
        }
        if 3 * self.len() > 2 * self.slots.len() {
            self.rebuild(2 * self.slots.len());
        }
        node
    }

    /// Early nodes tend to be the busy ones, and going in first keeps them in their home slots.
    fn rebuild(&mut self, slots: usize) {
        self.slots = Vec::new();
        self.slots = vec![Slot::default(); slots];
        let mut keys = [0; LOOK_AHEAD];
        for first in self.nodes().step_by(LOOK_AHEAD) {
            for (key, node) in keys.iter_mut().zip(first..self.len() as Node) {
                *key = key_of(self.name(node));
                prefetch(&self.slots[self.home(*key)]);
            }
            for (&key, node) in keys.iter().zip(first..self.len() as Node) {
                let text_at = (u64::from_le_bytes(self.labels[node as usize]) >> 8) as u32;
                let at = self.probe(key, |_| false);
                self.slots[at] = Slot { key, node, text_at };
            }
        }
    }

    /// The node of each key, or [`UNKNOWN`].
    pub fn find_all(&self, keys: &Keys, nodes: &mut Vec<Node>) {
        let all = keys.keys();
        nodes.resize(all.len(), UNKNOWN);
        if keys.has_hashed() {
            return self.find_long(keys, nodes);
        }
        // Whether a key is in its home slot is a coin toss, so a first pass takes no branch on it.
        let mut strays = [0_u8; 256];
        for (turn, (keys, nodes)) in all.chunks(256).zip(nodes.chunks_mut(256)).enumerate() {
            let (later, mut count) = (all.get(256 * turn + LOOK_AHEAD..).unwrap_or_default(), 0);
            for (at, (&key, node)) in keys.iter().zip(&mut *nodes).enumerate() {
                prefetch(&self.slots[self.home(later.get(at).copied().unwrap_or(key))]);
                let slot = &self.slots[self.home(key)];
                *node = slot.node;
                strays[count % 256] = at as u8;
                count += usize::from(slot.key != key);
            }
            for at in strays[..count].iter().map(|&at| usize::from(at)) {
                nodes[at] = self.slots[self.probe(keys[at], |_| true)].node;
            }
        }
    }

    /// A long name is a second cache miss, so its text is fetched a pass before the comparison.
    fn find_long(&self, keys: &Keys, nodes: &mut [Node]) {
        let (all, mut names) = (keys.keys(), keys.iter());
        let mut found = [Slot::default(); LOOK_AHEAD];
        for (turn, nodes) in nodes.chunks_mut(LOOK_AHEAD).enumerate() {
            let [now, later] =
                [turn, turn + 1].map(|turn| all.get(turn * LOOK_AHEAD..).unwrap_or_default());
            for (slot, &key) in found.iter_mut().zip(now) {
                *slot = self.slots[self.probe(key, |_| true)];
                let start = slot.text_at as usize * TEXT_UNIT;
                self.text.get(start).map(prefetch);
                self.text.get(start + 32).map(prefetch);
            }
            for &key in later.iter().take(LOOK_AHEAD) {
                prefetch(&self.slots[self.home(key)]);
            }
            for ((node, slot), (key, name)) in nodes.iter_mut().zip(&found).zip(&mut names) {
                let is_settled =
                    slot.key == 0 || !is_hashed(key) || self.long_name(slot.text_at) == name;
                *node =
                    if is_settled { slot.node } else { self.slots[self.slot_of(key, name)].node };
            }
        }
    }

    /// Adds the names that [`Self::find_all`] left unknown.
    pub fn add_unknown(&mut self, keys: &Keys, nodes: &mut [Node]) {
        let mut skipped_to = 0;
        let mut names = keys.iter();
        for (turn, nodes) in nodes.chunks_mut(16).enumerate() {
            if !nodes.iter().fold(false, |any, &node| any | (node == UNKNOWN)) {
                continue;
            }
            // Where every other name is new, as in a road network, this is the reader's slow part.
            if nodes[0] == UNKNOWN || nodes[nodes.len() - 1] == UNKNOWN {
                let later = keys.keys().iter().skip(16 * turn + LOOK_AHEAD).take(16);
                later.for_each(|&key| prefetch(&self.slots[self.home(key)]));
            }
            for (at, node) in (16 * turn..).zip(nodes).filter(|(_, node)| **node == UNKNOWN) {
                let key = keys.keys()[at];
                let name = if is_hashed(key) {
                    names.nth(at - std::mem::replace(&mut skipped_to, at + 1))
                } else {
                    None
                };
                *node = self.add_key(key, name.map_or(&[], |(_, name)| name));
            }
        }
    }

    pub fn add_all(&mut self, keys: &Keys, nodes: &mut Vec<Node>) {
        self.find_all(keys, nodes);
        self.add_unknown(keys, nodes);
    }

    /// Renumbers the nodes so that `order[n]` becomes `n`. Returns each old node's new number.
    pub fn reorder(&mut self, order: &[Node]) -> Vec<Node> {
        self.labels = order.iter().map(|&node| self.labels[node as usize]).collect();
        let places = places(order);
        self.slots.par_chunks_mut(1 << 16).flatten_iter().for_each(|slot| {
            slot.node = places.get(slot.node as usize).copied().unwrap_or(UNKNOWN);
        });
        places
    }
}

#[derive(Clone, Copy)]
pub struct Name<'a>(&'a Dictionary, Node);

impl Put for Name<'_> {
    #[inline(always)]
    fn put(&self, to: &mut Vec<u8>) {
        let label = self.0.labels[self.1 as usize];
        let key = u64::from_le_bytes(label);
        if is_hashed(key) {
            to.extend_from_slice(self.0.name(self.1));
        } else {
            let end = to.len() + short_length(key);
            to.extend_from_slice(&label);
            to.truncate(end);
        }
    }
}
