//! The part of the dictionary for names that follow a [`Pattern`].
//!
//! The codes are in the order of their nodes, where the frequent ones tend to be close together. A
//! small hash table leads to them. So both make good use of the cache.

use std::cell::Cell;

use super::keys::is_own_key;
use super::pattern::{Code, Pattern};
use super::unknown::{UNKNOWN, known_if, unknown_places};
use super::{Names, Node};
use crate::base::cpu;
use crate::base::prefetch::{LEAD, map_ahead, prefetch_at};

const MOST_SAMPLED: usize = 1 << 11;
const FEWEST_SLOTS: usize = 1 << 15;
/// With less room, the table would be dropped before it had paid for itself.
const LEAST_ROOM: usize = 4 << 20;
/// With more, a slot would have too few bits for its tag.
const MOST_NAMES: usize = 1 << 27;
const LOOK_AHEAD: usize = 32;

/// An index into the codes, which is one more than its node.
type Entry = u32;
const NO_ENTRY: Entry = 0;

/// Slots that are searched at once, and filled in order. A slot has an entry in its low bits, and
/// above that a *tag* from the code's hash. An empty one is zero.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Bucket([u32; 8]);

impl Bucket {
    fn is_full(&self) -> bool {
        self.0[7] != 0
    }
}

pub struct CodeTable {
    pub(super) pattern: Pattern,
    /// At most two thirds full. What a bucket has no room for goes to the next.
    buckets: Vec<Bucket>,
    /// A name without a code has [`Code::NONE`], and so has [`NO_ENTRY`].
    codes: Vec<Code>,
}

impl CodeTable {
    /// Fewer do not show a pattern.
    pub const FEWEST_NAMES: usize = 1 << 8;

    /// A table of these names, if the first of them follow a pattern and so many bytes are enough.
    pub(super) fn of(names: &Names, room: usize) -> Option<Self> {
        let sample = || names.nodes().take(MOST_SAMPLED).map(|node| names.name(node));
        // Short names are quicker as they are, unless most batches have a long one too.
        let are_long = 32 * sample().filter(|name| !is_own_key(name)).count() >= sample().count();
        if !are_long || !Self::fits(names, room) {
            return None;
        }
        let pattern = Pattern::of(sample().collect())?;
        let codes = names.nodes().map(|node| pattern.code(names.name(node)).unwrap_or(Code::NONE));
        let codes = [Code::NONE].into_iter().chain(codes).collect();
        let mut table = Self { pattern, buckets: Vec::new(), codes };
        table.rebuild();
        Some(table)
    }

    pub(super) fn fits(names: &Names, room: usize) -> bool {
        let bytes = (size_of::<Code>() + 3 * size_of::<Entry>()) * names.len();
        names.len() <= MOST_NAMES && room >= bytes.max(LEAST_ROOM)
    }

    #[inline(always)]
    fn search(&self) -> Search<'_> {
        Search { buckets: &self.buckets, codes: &self.codes }
    }

    pub(super) fn find(&self, name: &[u8]) -> Option<Node> {
        Some(self.search().node(&self.pattern.code(name)?)).filter(|&node| node != UNKNOWN)
    }

    /// Fills in the node of each code, or [`UNKNOWN`]. Leaves the places of the latter in `strays`.
    pub(super) fn find_all(&self, codes: &[Code], nodes: &mut [Node], strays: &mut Vec<u32>) {
        cpu::fastest(
            #[inline(always)]
            || {
                self.search().find_at_home(codes, nodes);
                unknown_places(nodes, strays);
                self.search().find_strays(codes, nodes, strays);
            },
        );
    }

    /// The code's node. If it is new, its name is added to the others.
    #[inline(always)]
    pub(super) fn add(&mut self, code: &Code, names: &mut Names) -> Node {
        let mut node = self.search().node(code);
        if node == UNKNOWN {
            node = names.push_name(self.pattern.spell(code, &mut [0; _]));
            self.codes.resize(node as usize + 1, Code::NONE);
            self.codes.push(*code);
            if 3 * self.codes.len() > 2 * self.search().slots() {
                self.rebuild();
            } else {
                self.insert(node + 1);
            }
        }
        node
    }

    /// Each code has a place in `nodes`.
    pub(super) fn add_all(
        &mut self,
        (codes, places): (&[Code], &[u32]),
        names: &mut Names,
        nodes: &mut [Node],
    ) {
        cpu::fastest(
            #[inline(always)]
            || {
                for (turn, (code, &at)) in codes.iter().zip(places).enumerate() {
                    if let Some(later) = codes.get(turn + LOOK_AHEAD) {
                        self.search().prefetch(later);
                    }
                    nodes[at as usize] = self.add(code, names);
                }
            },
        );
    }

    #[inline(always)]
    fn insert(&mut self, entry: Entry) {
        let (search, hash) = (self.search(), self.codes[entry as usize].hash());
        let (mut at, slot) = (search.place(hash, 0), search.tag(hash) | entry);
        while self.buckets[at].is_full() {
            at = (at + 1) & (self.buckets.len() - 1);
        }
        let slots = &mut self.buckets[at].0;
        slots[slots.iter().filter(|&&slot| slot != 0).count()] = slot;
    }

    /// Early nodes tend to be the most frequent, so they are inserted first and get their home buckets.
    #[inline(never)]
    fn rebuild(&mut self) {
        let slots = (self.codes.len() * 3 / 2 + 1).next_power_of_two().max(FEWEST_SLOTS);
        self.buckets.clear();
        self.buckets.resize(slots / 8, Bucket::default());
        cpu::fastest(
            #[inline(always)]
            || {
                for entry in 0..self.codes.len() {
                    if let Some(later) = self.codes.get(entry + LOOK_AHEAD) {
                        self.search().prefetch(later);
                    }
                    if self.codes[entry] != Code::NONE {
                        self.insert(entry as Entry);
                    }
                }
            },
        );
    }
}

/// A table's arrays, which a loop can keep in registers.
#[derive(Clone, Copy)]
struct Search<'a> {
    buckets: &'a [Bucket],
    codes: &'a [Code],
}

impl Search<'_> {
    /// How many there are, which is a power of two above every entry.
    #[inline(always)]
    fn slots(self) -> usize {
        8 * self.buckets.len()
    }

    /// The bucket that is so many steps from the hash's home.
    #[inline(always)]
    fn place(self, hash: u32, steps: usize) -> usize {
        (hash as usize).wrapping_add(steps) & (self.buckets.len() - 1)
    }

    /// It is never zero, so no empty slot has it.
    #[inline(always)]
    fn tag(self, hash: u32) -> u32 {
        (hash | 1 << 31) & (self.slots() as u32).wrapping_neg()
    }

    /// Starts to load the code's home, and returns its hash.
    #[inline(always)]
    fn prefetch(self, code: &Code) -> u32 {
        prefetch_at(self.buckets, self.place(code.hash(), 0));
        code.hash()
    }

    /// The first entry with the hash's tag in one bucket. Taking a tag from a slot leaves an entry
    /// only if the slot has that tag, and otherwise a larger number.
    #[inline(always)]
    fn likely_entry(self, hash: u32, steps: usize) -> Entry {
        let slots = self.buckets[self.place(hash, steps)].0;
        let least = slots.iter().fold(u32::MAX, |least, slot| least.min(slot ^ self.tag(hash)));
        std::hint::select_unpredictable((least as usize) < self.slots(), least, NO_ENTRY)
    }

    /// The code's node, or [`UNKNOWN`].
    #[inline(always)]
    fn node(self, code: &Code) -> Node {
        let (hash, mut steps) = (code.hash(), 0);
        loop {
            let (bucket, likely) =
                (&self.buckets[self.place(hash, steps)], self.likely_entry(hash, steps));
            if likely != NO_ENTRY {
                let has_code = |&entry: &Entry| self.codes.get(entry as usize) == Some(code);
                let others = bucket.0.iter().map(|slot| slot ^ self.tag(hash));
                if let Some(entry) = [likely].into_iter().chain(others).find(has_code) {
                    return entry - 1;
                }
            }
            if !bucket.is_full() {
                return UNKNOWN;
            }
            steps += 1;
        }
    }

    /// Finds the codes that are the likely entries of their homes. It takes no branch.
    #[inline(always)]
    fn find_at_home(self, codes: &[Code], nodes: &mut [Node]) {
        map_ahead(
            (codes, nodes),
            #[inline(always)]
            |code| self.prefetch(&code),
            #[inline(always)]
            |_, hash| self.likely_entry(hash, 0),
        );
        let nodes = Cell::from_mut(nodes).as_slice_of_cells();
        let (first, later) = nodes.split_at(nodes.len().min(LEAD));
        let prefetch = |entry: &Cell<Entry>| prefetch_at(self.codes, entry.get() as usize);
        first.iter().for_each(prefetch);
        for ((node, code), later) in nodes.iter().zip(codes).zip(later) {
            prefetch(later);
            node.set(self.node_of(node.get(), code));
        }
        for (node, code) in nodes.iter().zip(codes).skip(later.len()) {
            node.set(self.node_of(node.get(), code));
        }
    }

    /// The entry's node if it has this code, and otherwise [`UNKNOWN`].
    #[inline(always)]
    fn node_of(self, entry: Entry, code: &Code) -> Node {
        known_if(self.codes[entry as usize] == *code, entry.wrapping_sub(1))
    }

    /// Keeps the strays that are not in the table at all. Most others are in the next bucket.
    #[inline(always)]
    fn find_strays(self, codes: &[Code], nodes: &mut [Node], strays: &mut Vec<u32>) {
        for &at in &*strays {
            prefetch_at(self.buckets, self.place(codes[at as usize].hash(), 1));
        }
        for &at in &*strays {
            prefetch_at(self.codes, self.likely_entry(codes[at as usize].hash(), 1) as usize);
        }
        let mut count = 0;
        for turn in 0..strays.len() {
            let at = strays[turn] as usize;
            (nodes[at], strays[count]) = (self.node(&codes[at]), at as u32);
            count += usize::from(nodes[at] == UNKNOWN);
        }
        strays.truncate(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_that_share_a_home_and_a_tag_are_told_apart() {
        let pattern = Pattern::WITHOUT_PREFIX;
        let mut table = CodeTable { pattern, buckets: Vec::new(), codes: vec![Code::NONE] };
        table.rebuild();
        let search = table.search();
        let all = (0..2_000_000).map(|number| pattern.code(number.to_string().as_bytes()).unwrap());
        let codes: Vec<_> = all.filter(|code| search.place(code.hash(), 1) == 0).collect();
        let tags: foldhash::HashSet<_> = codes.iter().map(|code| search.tag(code.hash())).collect();
        assert!(tags.len() < codes.len(), "no two of {} codes share a tag", codes.len());
        let (mut names, known) = (Names::default(), codes.len() - 9);
        codes[..known].iter().for_each(|code| _ = table.add(code, &mut names));
        let (mut nodes, mut strays) = (vec![0; codes.len()], Vec::new());
        table.find_all(&codes, &mut nodes, &mut strays);
        assert!(nodes.into_iter().eq((0..known as Node).chain([UNKNOWN; 9])));
        assert!(strays.into_iter().eq(known as u32..codes.len() as u32));
    }
}
