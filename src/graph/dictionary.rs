//! The dictionary: names to node numbers, in order of arrival, and back.
//!
//! Cache misses are the cost of reading a graph, so names are looked up in batches, with the
//! slots of later keys already on their way.

use std::ops::Deref;

use super::keys::{Keys, is_hashed, key_of};
use super::prefetch::prefetch;
use super::{Names, Node};

/// Stands for a name that the table lacks.
pub const UNKNOWN: Node = Node::MAX;

const LOOK_AHEAD: usize = 32;
const FEWEST_SLOTS: usize = 16;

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
    names: Names,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); FEWEST_SLOTS], names: Names::default() }
    }
}

impl Dictionary {
    /// The most that a node takes in a table that finds it by name.
    pub const MOST_INDEX_BYTES: usize = 3 * size_of::<Slot>();

    /// The size of the table that finds so many nodes by name, with a doubling counted as soon as
    /// it is near.
    pub fn index_bytes_for(nodes: usize) -> usize {
        ((nodes + nodes / 16) * 3 / 2).next_power_of_two() * size_of::<Slot>()
    }

    /// More than any budget once the numbers run out.
    pub fn index_bytes(&self) -> usize {
        if self.is_nearly_out_of_numbers() {
            usize::MAX / 4
        } else {
            Self::index_bytes_for(self.len())
        }
    }

    pub fn bytes(&self) -> usize {
        self.index_bytes() + self.names.bytes()
    }

    pub fn into_names(self) -> Names {
        self.names
    }

    /// Keeps a table of the size last needed, so that the cost is in proportion to its use.
    pub fn clear(&mut self) {
        let slots = (self.len() * 3 / 2).next_power_of_two().clamp(FEWEST_SLOTS, self.slots.len());
        self.slots.clear();
        self.slots.resize(slots, Slot::default());
        self.names.clear();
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
        let node = self.names.push(key, name);
        self.slots[at] = Slot { key, node, text_at: self.text_at(node) };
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
                let at = self.probe(key, |_| false);
                self.slots[at] = Slot { key, node, text_at: self.text_at(node) };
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
                self.prefetch_long_name(slot.text_at);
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
}

impl Deref for Dictionary {
    type Target = Names;

    fn deref(&self) -> &Names {
        &self.names
    }
}
