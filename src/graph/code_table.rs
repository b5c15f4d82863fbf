//! The part of the dictionary for names that follow a [`Pattern`]. A slot holds a name's whole
//! code, so a look-up takes one cache miss.

use super::dictionary::{UNKNOWN, known_if, unknown_places};
use super::keys::is_own_key;
use super::pattern::{Code, Pattern};
use super::{Names, Node};
use crate::base::prefetch::{map_ahead, prefetch_at};

const MOST_SAMPLED: usize = 1 << 11;
const FEWEST_SLOTS: usize = 1 << 14;
/// With less room, the table would be dropped before it had paid for itself.
const LEAST_ROOM: usize = 4 << 20;
const LOOK_AHEAD: usize = 32;

/// A code with the complement of its node in place of the hash. An empty slot is all zeros.
type Slot = [u64; 2];

#[inline(always)]
fn node_of(slot: Slot) -> Node {
    !(slot[1] >> 32) as Node
}

#[inline(always)]
fn holds(slot: Slot, Code(code): Code) -> bool {
    (slot[0] ^ code[0]) | (slot[1] ^ code[1]) << 32 == 0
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
        (code.hash() + steps) & (self.slots.len() - 1)
    }

    #[inline(always)]
    fn node(&self, code: Code) -> Option<Node> {
        let mut steps = 0;
        loop {
            let slot = self.slots[self.place(code, steps)];
            if holds(slot, code) | (node_of(slot) == UNKNOWN) {
                return Some(node_of(slot)).filter(|&node| node != UNKNOWN);
            }
            steps += 1;
        }
    }

    pub(super) fn find(&self, name: &[u8]) -> Option<Node> {
        self.node(self.pattern.code(name)?)
    }

    /// Fills in the node of each code, or [`UNKNOWN`]. Leaves the places of the latter in `strays`.
    pub(super) fn find_all(&self, codes: &[Code], nodes: &mut [Node], strays: &mut Vec<u32>) {
        let slots = &self.slots[..];
        let at_home = |code: Code| {
            let slot = slots[self.place(code, 0)];
            known_if(holds(slot, code), node_of(slot))
        };
        map_ahead((codes, nodes), |code| prefetch_at(slots, self.place(code, 0)), at_home);
        unknown_places(nodes, strays);
        // A stray's slot is usually the next one, which may be in the next cache line.
        strays.iter().for_each(|&at| prefetch_at(slots, self.place(codes[at as usize], 2)));
        strays.retain(|&at| {
            let found = self.node(codes[at as usize]);
            found.map(|node| nodes[at as usize] = node).is_none()
        });
    }

    /// The code's node. If it is new, its name is added to the others.
    #[inline]
    pub(super) fn add(&mut self, code: Code, names: &mut Names) -> Node {
        self.node(code).unwrap_or_else(|| {
            let node = names.push_name(self.pattern.spell(code, &mut [0; _]));
            self.insert(code, node);
            node
        })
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
        let mut slot = [code.0[0], u64::from(!node) << 32 | u64::from(code.0[1] as u32)];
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
                self.insert(Code::new(slot[0], slot[1] as u32), node_of(slot));
            }
        }
    }
}
