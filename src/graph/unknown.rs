//! The names that a look-up of a batch has not found.

use wide::{i8x16, i16x8, i32x8};

use super::{Keys, Node};

/// Marks a name that is not in the dictionary.
pub const UNKNOWN: Node = Node::MAX;

/// The names of a batch that were not in the dictionary, and their places in the batch.
#[derive(Default)]
pub struct Unknown {
    pub(super) places: Vec<u32>,
    pub(super) keys: Keys,
}

impl Unknown {
    /// Any thread can do this, which saves work for the one that updates the dictionary.
    pub fn gather(&mut self, all: &Keys, nodes: &[Node]) {
        unknown_places(nodes, &mut self.places);
        self.keys.copy_from(all, &self.places);
    }
}

/// Whether a name is in its home slot is unpredictable, so this takes no branch.
#[inline(always)]
pub fn known_if(is_found: bool, node: Node) -> Node {
    node | Node::from(is_found).wrapping_sub(1)
}

/// Replaces the places with those of the nodes that are [`UNKNOWN`].
#[inline(always)]
pub fn unknown_places(nodes: &[Node], places: &mut Vec<u32>) {
    places.clear();
    for (first, nodes) in (0..).step_by(64).zip(nodes.chunks(64)) {
        // Of all numbers, only `UNKNOWN` has its highest bit set.
        let signs = |nodes: &[Node; 16]| {
            let halves = bytemuck::cast::<_, [i32x8; 2]>(*nodes).map(i16x8::from_i32x8_saturate);
            u64::from(i8x16::from_i16x16_saturate(bytemuck::cast(halves)).to_bitmask())
        };
        let mut unknown = match nodes.as_chunks() {
            (parts @ [_, _, _, _], _) => parts.iter().rfold(0, |all, part| all << 16 | signs(part)),
            _ => nodes.iter().rfold(0, |all, &node| all << 1 | u64::from(node >> 31)),
        };
        while unknown != 0 {
            places.push(first + unknown.trailing_zeros());
            unknown &= unknown - 1;
        }
    }
}
