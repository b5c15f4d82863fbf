//! The dictionary maps names to node numbers, assigned in order of arrival, and back.
//!
//! Cache misses dominate the time to read a graph, so names are looked up in batches, with the
//! slots of later keys prefetched. While most names are small integers, those are looked up in an
//! array indexed by value, whose entries are a quarter the size of a slot.
//! Long names that follow a pattern are in a [`CodeTable`].

use std::cell::Cell;
use std::ops::Deref;

use super::code_table::CodeTable;
use super::integers::{NO_VALUE, key_of_value, value_of, values_of};
use super::keys::{Keys, is_hashed, key_of, with_name_of};
use super::pattern::{Code, Pattern};
use super::unknown::{UNKNOWN, Unknown, known_if, unknown_places};
use super::{Names, Node};
use crate::base::prefetch::{map_ahead, prefetch, prefetch_at, prefetched};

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
    used_slots: usize,
    /// The nodes of small integer names, indexed by value. These names do not use `slots`.
    by_value: Vec<Node>,
    /// The highest [`value_of`] any name.
    highest_value: u32,
    names: Names,
    /// It has all the names that follow its pattern, and the other tables may lack those. Its room
    /// is not counted in [`Self::bytes`].
    codes: Option<CodeTable>,
    has_sought_pattern: bool,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self {
            slots: vec![Slot::default(); FEWEST_SLOTS],
            used_slots: 0,
            by_value: Vec::new(),
            highest_value: 0,
            names: Names::default(),
            codes: None,
            has_sought_pattern: false,
        }
    }
}

impl Dictionary {
    /// The most bytes per node that the hash table takes.
    pub const MOST_INDEX_BYTES: usize = 3 * size_of::<Slot>();

    /// The size of the tables for this many nodes. A doubling that is nearly due is included.
    pub fn index_bytes_for(nodes: usize, highest_value: u32) -> usize {
        let slots = ((nodes + nodes / 16) * 3 / 2).next_power_of_two();
        let are_by_value = highest_value != NO_VALUE && (highest_value as usize) < 2 * slots;
        // `by_value` then takes half as much, beside a small hash table.
        (if are_by_value { slots / 2 + slots / 32 } else { slots }) * size_of::<Slot>()
    }

    pub fn highest_value(&self) -> u32 {
        self.highest_value
    }

    /// The size of the tables. When node numbers are about to run out, this returns more than
    /// any budget, so that the block counts as full.
    pub fn index_bytes(&self) -> usize {
        if self.is_nearly_out_of_numbers() {
            usize::MAX / 4
        } else {
            Self::index_bytes_for(self.len(), self.highest_value)
        }
    }

    pub fn bytes(&self) -> usize {
        self.index_bytes() + self.names.bytes()
    }

    pub fn into_names(self) -> Names {
        self.names
    }

    /// Shrinks the table to the size last needed, so that clearing it after light use is cheap.
    pub fn clear(&mut self) {
        let slots = (self.len() * 3 / 2).next_power_of_two().clamp(FEWEST_SLOTS, self.slots.len());
        self.slots.clear();
        self.slots.resize(slots, Slot::default());
        self.used_slots = 0;
        (self.by_value, self.highest_value) = (Vec::new(), 0);
        self.names.clear();
        (self.codes, self.has_sought_pattern) = (None, false);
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
        self.probe(key, |slot| !is_hashed(key) || are_equal(self.long_name(slot.text_at), name))
    }

    pub fn find(&self, name: &[u8]) -> Option<Node> {
        let key = key_of(name);
        let node = self.by_value.get(value_of(key) as usize).copied();
        Some(node.unwrap_or_else(|| self.slots[self.slot_of(key, name)].node))
            .filter(|&node| node != UNKNOWN)
            .or_else(|| self.codes.as_ref()?.find(name))
    }

    pub fn add(&mut self, name: &[u8]) -> Node {
        self.add_key(key_of(name), name)
    }

    #[inline]
    fn add_key(&mut self, key: u64, name: &[u8]) -> Node {
        let value = value_of(key);
        self.highest_value = self.highest_value.max(value);
        if let Some(node) = self.add_by_code(key, name) {
            return node;
        }
        if let Some(node) = self.by_value.get_mut(value as usize) {
            if *node == UNKNOWN {
                *node = self.names.push(key, name);
            }
            return *node;
        }
        let at = self.slot_of(key, name);
        if self.slots[at].key != 0 {
            return self.slots[at].node;
        }
        let node = self.names.push(key, name);
        self.slots[at] = Slot { key, node, text_at: self.text_at(node) };
        self.used_slots += 1;
        if 3 * self.used_slots > 2 * self.slots.len() {
            self.rebuild();
        }
        node
    }

    /// None unless the name follows the pattern.
    #[inline]
    fn add_by_code(&mut self, key: u64, name: &[u8]) -> Option<Node> {
        let codes = self.codes.as_mut()?;
        let code = with_name_of(key, name, |name| codes.pattern.code(name))?;
        Some(codes.add(&code, &mut self.names))
    }

    /// Resizes the tables. Early nodes tend to be the most frequent, so they are inserted first and
    /// get their home slots.
    fn rebuild(&mut self) {
        (self.slots, self.by_value) = (Vec::new(), Vec::new());
        let all_slots = (self.len() * 3 / 2 + 1).next_power_of_two();
        // `by_value` normally takes at most half the bytes that the slots would. Many graphs list
        // high ids early, so it may be larger than that while it is still small.
        let values = (2 * all_slots).max((32 * all_slots).min(1 << 20));
        let others =
            self.nodes().filter(|&node| value_of(self.label(node)) as usize >= values).count();
        let slots = if others <= self.len() / 2 {
            self.by_value = vec![UNKNOWN; values];
            // Keep the hash table small, so that it fills soon and the next rebuild widens
            // `by_value`.
            (others * 2).next_power_of_two().max(all_slots / 32).max(FEWEST_SLOTS)
        } else {
            all_slots
        };
        (self.slots, self.used_slots) = (vec![Slot::default(); slots], 0);
        let mut keys = [0; LOOK_AHEAD];
        for first in self.nodes().step_by(LOOK_AHEAD) {
            for (key, node) in keys.iter_mut().zip(first..self.len() as Node) {
                *key = if is_hashed(self.label(node)) {
                    key_of(self.name(node))
                } else {
                    self.label(node)
                };
                self.prefetch_key(*key);
            }
            for (&key, node) in keys.iter().zip(first..self.len() as Node) {
                if let Some(place) = self.by_value.get_mut(value_of(key) as usize) {
                    *place = node;
                } else {
                    let at = self.probe(key, |_| false);
                    self.slots[at] = Slot { key, node, text_at: self.text_at(node) };
                    self.used_slots += 1;
                }
            }
        }
    }

    #[inline(always)]
    fn prefetch_key(&self, key: u64) {
        match self.by_value.get(value_of(key) as usize) {
            Some(node) => prefetch(node),
            None => prefetch(&self.slots[self.home(key)]),
        }
    }

    /// Whether most names are small integers, which are found quickest by their values.
    pub fn prefers_values(&self) -> bool {
        !self.by_value.is_empty()
    }

    /// The pattern in which to code the next names, for as long as so many bytes hold the codes.
    pub fn pattern(&mut self, room: usize) -> Option<Pattern> {
        if !self.has_sought_pattern && self.len() >= CodeTable::FEWEST_NAMES {
            (self.codes, self.has_sought_pattern) = (CodeTable::of(&self.names, room), true);
        }
        if !CodeTable::fits(&self.names, room) {
            self.drop_codes();
        }
        self.codes.as_ref().map(|codes| codes.pattern)
    }

    pub(super) fn drop_codes(&mut self) {
        if self.codes.take().is_some() {
            self.rebuild();
        }
    }

    /// The table for codes of this pattern, unless it has been dropped.
    pub(super) fn codes(&self, pattern: &Pattern) -> Option<&CodeTable> {
        self.codes.as_ref().filter(|codes| codes.pattern == *pattern)
    }

    /// Adds names by their codes, each of which has a place in `nodes`.
    pub(super) fn add_codes(
        &mut self,
        pattern: &Pattern,
        (codes, places): (&[Code], &[u32]),
        nodes: &mut [Node],
    ) {
        if let Some(table) = self.codes.as_mut().filter(|table| table.pattern == *pattern) {
            return table.add_all((codes, places), &mut self.names, nodes);
        }
        for (code, &at) in codes.iter().zip(places) {
            nodes[at as usize] = self.add(pattern.spell(code, &mut [0; _]));
        }
    }

    /// The node of each key, or [`UNKNOWN`]. That may also stand for a name that has a code.
    pub fn find_all(&self, keys: &Keys, nodes: &mut Vec<Node>) {
        let all = keys.keys();
        nodes.resize(keys.len(), UNKNOWN);
        if let Some(values) = keys.values() {
            self.find_by_value(values, nodes, |at| key_of_value(values[at]));
        } else if keys.has_hashed() {
            self.find_long(keys, nodes);
        } else if self.prefers_values() {
            let mut values = vec![0; all.len()];
            values_of(all, &mut values);
            self.find_by_value(&values, nodes, |at| all[at]);
        } else {
            self.find_short(all, nodes);
        }
    }

    /// `key` gives the key at a place, for the names that `by_value` does not reach.
    #[inline]
    fn find_by_value(&self, all: &[u32], nodes: &mut [Node], key: impl Fn(usize) -> u64) {
        let (by_value, has_strays) = (&self.by_value[..], Cell::new(false));
        let node_of = |value: u32, _| {
            by_value.get(value as usize).copied().unwrap_or_else(|| {
                has_strays.set(true);
                UNKNOWN
            })
        };
        map_ahead((all, nodes), |value| prefetched(by_value, value as usize), node_of);
        if has_strays.get() && self.used_slots > 0 {
            for at in self.strays(nodes, &key) {
                nodes[at] = self.slots[self.probe(key(at), |_| true)].node;
            }
        }
    }

    fn find_short(&self, all: &[u64], nodes: &mut [Node]) {
        let at_home = |key, home| {
            let slot = &self.slots[home as usize];
            known_if(slot.key == key, slot.node)
        };
        map_ahead((all, nodes), |key| prefetched(&self.slots, self.home(key)), at_home);
        for at in self.strays(nodes, |at| all[at]) {
            nodes[at] = self.slots[self.probe(all[at], |_| true)].node;
        }
    }

    /// The places of the keys that have not been found so far. Their slots are prefetched.
    #[inline]
    fn strays(&self, nodes: &[Node], key: impl Fn(usize) -> u64) -> Vec<usize> {
        let mut places = Vec::new();
        unknown_places(nodes, &mut places);
        let places: Vec<_> = places.into_iter().map(|at| at as usize).collect();
        for home in places.iter().map(|&at| self.home(key(at))) {
            // The slot is usually the next one, which may be in the next cache line.
            [home, home + 2].into_iter().for_each(|at| prefetch_at(&self.slots, at));
        }
        places
    }

    /// Comparing a long name costs a second cache miss, so that takes a pass of its own.
    fn find_long(&self, keys: &Keys, nodes: &mut [Node]) {
        const FAR_AHEAD: usize = 6 * LOOK_AHEAD;
        let (all, usual) = (keys.keys(), keys.name(0).len().max(keys.name(1).len()));
        let mut found = vec![[0; 2]; all.len()];
        let at_home = |key, [home, _]: [u32; 2]| {
            let slot = &self.slots[home as usize];
            [known_if(slot.key == key, slot.node), slot.text_at]
        };
        map_ahead((all, &mut found), |key| [prefetched(&self.slots, self.home(key)), 0], at_home);
        nodes.iter_mut().zip(&found).for_each(|(node, found)| *node = found[0]);
        for at in self.strays(nodes, |at| all[at]) {
            let slot = self.slots[self.probe(all[at], |_| true)];
            let by_value = self.by_value.get(value_of(all[at]) as usize);
            (nodes[at], found[at][1]) = (by_value.copied().unwrap_or(slot.node), slot.text_at);
        }
        let prefetch = |&[_, text_at]: &[u32; 2]| self.prefetch_long_name(text_at, usual);
        found.iter().take(FAR_AHEAD).for_each(prefetch);
        for (at, ((&key, node), name)) in all.iter().zip(nodes).zip(keys.names()).enumerate() {
            found.get(at + FAR_AHEAD).map(prefetch);
            let is_other = || !are_equal(self.long_name(found[at][1]), name);
            if is_hashed(key) && *node != UNKNOWN && is_other() {
                *node = self.slots[self.slot_of(key, name)].node;
            }
        }
    }

    /// Adds the names that [`Self::find_all`] did not find, and fills in their nodes.
    pub fn add_unknown(&mut self, Unknown { places, keys }: &Unknown, nodes: &mut [Node]) {
        if let Some(values) = keys.values() {
            return self.add_unknown_values(values, places, nodes);
        }
        let all = keys.keys();
        for (turn, (&key, &at)) in all.iter().zip(places).enumerate() {
            all.get(turn + LOOK_AHEAD).inspect(|&&later| self.prefetch_key(later));
            // An earlier chunk may have added the name, which must then be compared.
            if let Some(&soon) = all.get(turn + LOOK_AHEAD / 2).filter(|&&soon| is_hashed(soon)) {
                self.prefetch_long_name(self.slots[self.home(soon)].text_at, 0);
            }
            nodes[at as usize] = self.add_key(key, keys.name(turn));
        }
    }

    fn add_unknown_values(&mut self, values: &[u32], places: &[u32], nodes: &mut [Node]) {
        for (turn, (&value, &at)) in values.iter().zip(places).enumerate() {
            values
                .get(turn + LOOK_AHEAD)
                .inspect(|&&later| prefetch_at(&self.by_value, later as usize));
            nodes[at as usize] = match self.by_value.get(value as usize) {
                Some(&node) if node != UNKNOWN => node,
                _ => self.add_key(key_of_value(value), &[]),
            };
        }
    }

    pub fn add_all(&mut self, keys: &Keys, nodes: &mut Vec<Node>) {
        self.find_all(keys, nodes);
        let mut unknown = Unknown::default();
        unknown.gather(keys, nodes);
        self.add_unknown(&unknown, nodes);
    }
}

/// For names of the usual lengths, this is quicker than a call to compare memory.
#[inline(always)]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    fn ends<const WIDTH: usize>(name: &[u8]) -> Option<(&[u8; WIDTH], &[u8; WIDTH])> {
        name.first_chunk().zip(name.last_chunk())
    }
    match a.len() {
        length if length != b.len() => false,
        8..16 => ends::<8>(a) == ends(b),
        16..=32 => ends::<16>(a) == ends(b),
        _ => a == b,
    }
}

impl Deref for Dictionary {
    type Target = Names;

    fn deref(&self) -> &Names {
        &self.names
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn names_that_differ_in_any_one_byte_are_told_apart() {
        for (length, at) in (1..40).flat_map(|length| (0..length).map(move |at| (length, at))) {
            let (name, mut other) = (vec![b'a'; length], vec![b'a'; length]);
            assert!(are_equal(&name, &other) && !are_equal(&name, &other[1..]));
            other[at] = b'b';
            assert!(!are_equal(&name, &other));
        }
    }

    #[test]
    fn names_keep_their_numbers_as_they_stop_being_small_integers() {
        let random = &mut fastrand::Rng::with_seed(13);
        let (mut dictionary, mut expected) = (Dictionary::default(), HashMap::new());
        let mut tables = Vec::new();
        for batch in 0..300 {
            let name = |_| match (batch / 100, random.u32(..40 * (batch + 1))) {
                (1, number) if random.bool() => format!("0{number}"),
                (2, number) if random.u8(..4) > 0 => {
                    format!("a-long-name-{}", number * random.u32(..9))
                }
                (_, number) if number % 50 == 7 => format!("{number}9999"),
                (_, number) => number.to_string(),
            };
            let (names, mut keys, mut nodes) =
                ((0..500).map(name).collect::<Vec<_>>(), Keys::default(), Vec::new());
            keys.prefers_values = batch % 2 == 0;
            keys.clear();
            names.iter().for_each(|name| keys.push(name.as_bytes()));
            dictionary.add_all(&keys, &mut nodes);
            for (name, node) in names.into_iter().zip(nodes) {
                assert_eq!(dictionary.find(name.as_bytes()), Some(node));
                let next = expected.len() as Node;
                assert_eq!(*expected.entry(name).or_insert(next), node);
            }
            tables.push(!dictionary.by_value.is_empty());
        }
        assert_eq!((tables[99], tables[299]), (true, false));
    }
}
