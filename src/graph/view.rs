//! The ways in which an algorithm may ask to see a graph's edges.

use super::edges::Edges;
use super::repeats::Repeats;

/// Which neighbours a node's list holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Out,
    In,
    /// Both, without loops.
    Either,
}

#[derive(Clone, Copy, PartialEq)]
pub struct View {
    pub side: Side,
    /// With [`Repeats::Keep`], all but the lightest of them may still be missing.
    pub repeats: Repeats,
    /// Whether the nodes must be numbered in the order of their ids.
    pub in_id_order: bool,
}

impl View {
    pub const fn new(side: Side, repeats: Repeats) -> Self {
        Self { side, repeats, in_id_order: false }
    }

    pub const fn in_id_order(self) -> Self {
        Self { in_id_order: true, ..self }
    }
}

impl Side {
    pub fn opposite(self) -> Self {
        match self {
            Self::Out => Self::In,
            Self::In => Self::Out,
            Self::Either => Self::Either,
        }
    }

    /// Turns edges so that each starts at the node whose list it belongs in.
    pub fn arrange(self, edges: &mut Edges) {
        match self {
            Self::Out => {}
            Self::In => edges.reverse(),
            Self::Either => edges.ignore_direction(),
        }
    }
}
