//! What a program needs of the graph, as data.

use super::sample::Sample;
use crate::graph::{Cost, Repeats};

/// How a program sees the edges. By default it follows their direction, ignores their weights, and
/// counts a repeated edge once.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub(crate) direction: Direction,
    pub(crate) weighting: Weighting,
    pub(crate) in_id_order: bool,
    /// The program never reads a degree, and a repeated message does it no harm. Keeping repeated
    /// edges is then cheaper than removing them.
    pub(crate) allows_repeats: bool,
    pub(crate) sample: Option<Sample>,
    /// For showing progress, and for judging what is worth preparing.
    pub(crate) most_supersteps: Option<u64>,
}

impl Needs {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Messages go to every neighbour once, whichever way the edge runs. Loops are ignored.
    pub fn undirected(self) -> Self {
        Self { direction: Direction::Either, ..self }
    }

    /// Edges have their weights, which must not be negative. Of repeated edges the lightest counts.
    pub fn lightest_weights(self) -> Self {
        Self { weighting: Weighting::Lightest, ..self }
    }

    /// Like [`Self::lightest_weights`], but of repeated edges the heaviest counts.
    pub fn heaviest_weights(self) -> Self {
        Self { weighting: Weighting::Heaviest, ..self }
    }

    /// Nodes' numbers compare as their ids do, so that they can break ties.
    pub fn id_order(self) -> Self {
        Self { in_id_order: true, ..self }
    }
}

/// Which way messages travel.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Direction {
    #[default]
    Forward,
    /// Along the edges or against them, in a program that switches.
    Reversible,
    /// To every neighbour once. Loops are ignored.
    Either,
    /// Both ways along every edge, so twice between nodes that point to each other. Loops are
    /// ignored. It is only for grouped programs.
    Both,
}

impl Direction {
    pub fn keeps_loops(self) -> bool {
        matches!(self, Self::Forward | Self::Reversible)
    }

    /// How many low bits of a list entry are a tag. `Both` uses one for the edge's direction.
    pub const fn tag_bits(self) -> u32 {
        matches!(self, Self::Both) as u32
    }
}

/// How a program uses edge weights.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Weighting {
    #[default]
    Ignored,
    Lightest,
    Heaviest,
    /// Repeated edges stay separate, each with its weight.
    Each,
    /// Each weight becomes a share of its source's total. Repeated edges stay separate, and a
    /// node's degree is 1 if any of its edges has weight, or else 0.
    Shares,
    /// Weights are scaled alike and rounded to whole numbers, so that all sums are exact. Repeated
    /// edges add up, unless the graph was read without weights.
    Whole,
}

impl Weighting {
    /// The memory cost of lists with this weighting.
    pub fn cost(self) -> Cost {
        if self == Self::Ignored { Cost::LISTS } else { Cost::LISTS.weighted() }
    }

    /// How to merge repeated edges when building sorted lists.
    pub fn repeats(self) -> Repeats {
        match self {
            Self::Ignored => Repeats::Drop,
            Self::Lightest => Repeats::Lightest,
            Self::Heaviest => Repeats::Heaviest,
            Self::Each | Self::Shares => Repeats::KeepSorted,
            Self::Whole => Repeats::Sum,
        }
    }
}
