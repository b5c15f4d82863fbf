//! The part of the dictionary for names that follow a [`Pattern`]. A slot holds a name's whole
//! code, so a look-up takes one cache miss.

use super::keys::is_own_key;
use super::pattern::{Code, Pattern};
use super::unknown::{UNKNOWN, known_if, unknown_places};
use super::{Names, Node};
use crate::base::prefetch::{map_ahead, prefetch_at, prefetched};

const MOST_SAMPLED: usize = 1 << 11;
const FEWEST_SLOTS: usize = 1 << 14;
/// With less room, the table would be dropped before it had paid for itself.
const LEAST_ROOM: usize = 4 << 20;
const LOOK_AHEAD: usize = 32;

/// A code with the complement of its node in its spare bytes. An empty slot is all zeros.
type Slot = [u64; 2];

#[inline(always)]
fn node_of(slot: Slot) -> Node {
    !(slot[1] >> 32) as Node
}

#[inline(always)]
fn holds(slot: Slot, Code(code): Code) -> bool {
    (slot[0] ^ code[0]) | (slot[1] ^ code[1]) << 32 == 0
}

#[inline(always)]
fn hash(Code([first, last]): Code) -> usize {
    let product =
        u128::from(first ^ 0x243f_6a88_85a3_08d3) * u128::from(last ^ 0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 64) as usize
}

pub struct CodeTable {
    pub(super) pattern: Pattern,
    /// Open addressing with linear probing, at most two thirds full.
    slots: Vec<Slot>,
    used_slots: usize,
}

impl CodeTable {
    /// Fewer do not show a pattern.
    pub const FEWEST_NAMES: usize = 1 << 8;

    /// A table of these names, if the first of them follow a pattern and so many bytes are enough.
    pub(super) fn of(names: &Names, room: usize) -> Option<Self> {
        let sample = || names.nodes().take(MOST_SAMPLED).map(|node| names.name(node));
        // Short names are quicker as they are, unless most batches have a long one too.
        let are_long = 32 * sample().filter(|name| !is_own_key(name)).count() >= sample().count();
        if !are_long || room < LEAST_ROOM.max(3 * size_of::<Slot>() * names.len()) {
            return None;
        }
        let pattern = Pattern::of(sample().collect())?;
        let mut table = Self { pattern, slots: vec![[0; 2]; FEWEST_SLOTS], used_slots: 0 };
        for node in names.nodes() {
            pattern.code(names.name(node)).inspect(|&code| table.insert(code, node));
        }
        Some(table)
    }

    pub(super) fn fits(&self, room: usize) -> bool {
        size_of_val(&self.slots[..]) <= room
    }

    /// The place that is so many steps from the code's home.
    #[inline(always)]
    fn place(&self, code: Code, steps: usize) -> usize {
        hash(code).wrapping_add(steps) & (self.slots.len() - 1)
    }

    /// The code's node or [`UNKNOWN`], if it is at least so many steps from its home.
    #[inline(always)]
    fn node(&self, code: Code, steps: usize) -> Node {
        let mut at = self.place(code, steps);
        while !holds(self.slots[at], code) & (node_of(self.slots[at]) != UNKNOWN) {
            at = (at + 1) & (self.slots.len() - 1);
        }
        node_of(self.slots[at])
    }

    pub(super) fn find(&self, name: &[u8]) -> Option<Node> {
        Some(self.node(self.pattern.code(name)?, 0)).filter(|&node| node != UNKNOWN)
    }

    /// Fills in the node of each code, or [`UNKNOWN`]. Leaves the places of the latter in `strays`.
    pub(super) fn find_all(&self, codes: &[Code], nodes: &mut [Node], strays: &mut Vec<u32>) {
        let slots = &self.slots[..];
        let at_home = |code, home| {
            let slot = slots[home as usize];
            known_if(holds(slot, code), node_of(slot))
        };
        map_ahead((codes, nodes), |code| prefetched(slots, self.place(code, 0)), at_home);
        unknown_places(nodes, strays);
        // A stray's slot is usually the next one, which may be in the next cache line.
        strays.iter().for_each(|&at| prefetch_at(slots, self.place(codes[at as usize], 2)));
        let mut count = 0;
        for turn in 0..strays.len() {
            let at = strays[turn] as usize;
            nodes[at] = self.node(codes[at], 1);
            strays[count] = at as u32;
            count += usize::from(nodes[at] == UNKNOWN);
        }
        strays.truncate(count);
    }

    /// The code's node. If it is new, its name is added to the others.
    #[inline]
    pub(super) fn add(&mut self, code: Code, names: &mut Names) -> Node {
        let mut node = self.node(code, 0);
        if node == UNKNOWN {
            node = names.push_name(self.pattern.spell(code, &mut [0; _]));
            self.insert(code, node);
        }
        node
    }

    /// Each code comes with its place in `nodes`.
    pub(super) fn add_all(&mut self, all: &[(u32, Code)], names: &mut Names, nodes: &mut [Node]) {
        for (turn, &(at, code)) in all.iter().enumerate() {
            if let Some(&(_, later)) = all.get(turn + LOOK_AHEAD) {
                prefetch_at(&self.slots, self.place(later, 0));
            }
            nodes[at as usize] = self.add(code, names);
        }
    }

    /// Early nodes tend to be the most frequent, so they push later ones out of their way.
    #[inline(always)]
    fn insert(&mut self, code: Code, node: Node) {
        let mut slot = [code.0[0], u64::from(!node) << 32 | code.0[1]];
        let mut at = self.place(code, 0);
        while node_of(slot) != UNKNOWN {
            if node_of(slot) < node_of(self.slots[at]) {
                std::mem::swap(&mut slot, &mut self.slots[at]);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.used_slots += 1;
        if 3 * self.used_slots > 2 * self.slots.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let wider = vec![[0; 2]; 2 * self.slots.len()];
        self.used_slots = 0;
        for slot in std::mem::replace(&mut self.slots, wider) {
            if node_of(slot) != UNKNOWN {
                self.insert(Code([slot[0], slot[1] << 32 >> 32]), node_of(slot));
            }
        }
    }
}
