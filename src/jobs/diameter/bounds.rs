//! What searches have shown of a node, and where to search next.

use serde::{Deserialize, Serialize};

/// What is known of a node's eccentricity: the hops to the node farthest from it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Bounds {
    lower: u32,
    pub upper: u32,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { lower: 0, upper: u32::MAX }
    }
}

impl Bounds {
    /// After a search from `hops` away, which reached as far as `reach`.
    pub fn narrow(&mut self, hops: u32, reach: u32) {
        self.lower = self.lower.max(hops).max(reach.saturating_sub(hops));
        self.upper = self.upper.min(reach.saturating_add(hops));
    }

    /// How good a start the node is for the next search; 0 for not at all. A search from the rim
    /// may find a longer path, and one from the centre lowers the most upper bounds.
    pub fn promise(self, degree: usize, longest: u32, from_centre: bool) -> u64 {
        let merit = match from_centre {
            true if self.lower < self.upper => !self.lower,
            false if self.upper > longest => self.upper,
            _ => return 0,
        };
        u64::from(merit) << 32 | degree.min(u32::MAX as usize) as u64
    }
}
