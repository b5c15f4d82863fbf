//! The nodes that `betweenness` and `closeness` search from.

use super::algorithm::Size;
use crate::runtime::sample::Sample;
use crate::table::Value;

/// A score of 1, in the units in which scores are added up.
pub const ONE: f64 = (1_u128 << 64) as f64;

/// 1/`hops` in those units.
#[inline]
pub fn inverse(hops: u64) -> u128 {
    u128::from(u64::MAX / hops) + 1
}

#[derive(Clone, Copy)]
pub struct Sources(pub Sample);

/// What a search costs.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How many searches run at once in the plan `rounds`.
    pub lanes: usize,
    /// The number of edge visits that takes about a minute. More than this gets a warning.
    pub long: f64,
}

impl Sources {
    pub fn new(samples: Option<usize>, seed: u64) -> Self {
        Self(Sample { count: samples.map_or(u64::MAX, |count| count as u64), seed })
    }

    pub fn count(self, nodes: u64) -> u64 {
        self.0.count.min(nodes)
    }

    /// A node's score, from the sum over the sources.
    pub fn score(self, sum: u128, nodes: u64) -> Value<'static> {
        Value::Score(sum as f64 / ONE * nodes as f64 / self.count(nodes) as f64)
    }

    pub fn forecast(
        self,
        effort: Effort,
        Size { nodes, edges, takes_rounds }: Size,
    ) -> Option<String> {
        let (searches, lanes) = (self.count(nodes), effort.lanes as u64);
        let how_long = if takes_rounds && searches > 10 * lanes {
            format!("very many steps in rounds, a few for each hop of every {lanes} searches")
        } else if searches as f64 * (nodes + edges) as f64 > effort.long {
            format!("long on {edges} edges")
        } else {
            return None;
        };
        Some(format!(
            "searching from some {searches} nodes will take {how_long}; `samples` with fewer gives an estimate sooner"
        ))
    }
}
