//! Bounds on each node's eccentricity, and the choice of where to search next.

use serde::{Deserialize, Serialize};

/// Bounds on a node's eccentricity, which is the distance to the node farthest from it.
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
    /// Tightens the bounds after a search from a source `hops` away, whose eccentricity is `reach`.
    pub fn narrow(&mut self, hops: u32, reach: u32) {
        self.lower = self.lower.max(hops).max(reach.saturating_sub(hops));
        self.upper = self.upper.min(reach.saturating_add(hops));
    }

    /// Scores the node as the next source, with 0 for useless. A search from the periphery may find
    /// a longer path, and one from the centre lowers the most upper bounds.
    pub fn promise(self, degree: usize, longest: u32, from_centre: bool) -> u64 {
        let merit = match from_centre {
            true if self.lower < self.upper => !self.lower,
            false if self.upper > longest => self.upper,
            _ => return 0,
        };
        u64::from(merit) << 32 | degree.min(u32::MAX as usize) as u64
    }
}
