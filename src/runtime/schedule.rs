//! Which nodes compute in a superstep, and what more a program can do than [`Program`] says.
//!
//! Each further ability is a trait. A program names those that it has in its schedule, which is a
//! constant, so the runtime that is compiled for it calls them directly and leaves out the rest.

use super::program::{Id, Program, Visit};
use crate::base::time::Time;

/// Which nodes compute in a superstep. All of them compute in the first.
pub struct Schedule<P: Program> {
    pub(crate) mode: Mode,
    pub(crate) is_monotone: fn(&P) -> bool,
    /// Whether the result is the same if some nodes run ahead of the others.
    pub(crate) is_confluent: fn(&P) -> bool,
    /// A message's priority in a monotone program, or its group in a grouped one.
    pub(crate) key: fn(&P::Message) -> u64,
    pub(crate) subtract: Option<Subtract<P::Message>>,
    pub(crate) merit: Merit<P>,
    pub(crate) listens: fn(&P, &P::Global, &P::State) -> bool,
    pub(crate) will_ignore: fn(&P::Global, &P::State) -> bool,
    pub(crate) edges: fn(&P::Global) -> EdgeSet,
    pub(crate) reply: fn(Id, &P::State) -> P::Message,
    pub(crate) contracts: fn(&P::Global) -> bool,
    pub(crate) merged_into: fn(&P::State) -> Id,
    pub(crate) weight: fn(&P::Message) -> f64,
    pub(crate) visit: Trace<P>,
    pub(crate) time: fn(&P::State) -> Option<Time>,
}

type Subtract<M> = fn(M, M) -> M;
type Merit<P> =
    fn(&P, &<P as Program>::Global, &<P as Program>::State, &<P as Program>::Message) -> u128;
type Trace<P> = fn(&P, &<P as Program>::Global, &<P as Program>::State) -> Option<Visit>;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Dense,
    /// Like `Dense`, but messages are combined by key, and a node receives only its best group. In
    /// one superstep all nodes send along their edges or none does, and a node's messages may come
    /// along edges or directly, but not both.
    Grouped,
    Frontier,
}

impl<P: Program> Schedule<P> {
    /// All nodes compute in every superstep, as in PageRank.
    pub const fn dense() -> Self {
        Self {
            mode: Mode::Dense,
            is_monotone: |_| false,
            is_confluent: |_| false,
            key: |_| 0,
            subtract: None,
            merit: |_, _, _, _| 0,
            listens: |_, _, _| true,
            will_ignore: |_, _| false,
            edges: |_| EdgeSet::Given,
            reply: |_, _| P::Message::default(),
            contracts: |_| false,
            merged_into: |_| 0,
            weight: |_| 1.0,
            visit: |_, _, _| None,
            time: |_| None,
        }
    }

    /// Like [`Self::dense`], but quicker.
    pub(crate) const fn summing() -> Self
    where
        P: Summing,
    {
        Self { subtract: Some(P::subtract), ..Self::dense() }
    }

    /// Only the nodes that have a message compute, as in a breadth-first search.
    pub const fn frontier() -> Self {
        Self { mode: Mode::Frontier, ..Self::dense() }
    }

    /// Like [`Self::frontier`], but the best messages are taken first, as in Dijkstra's search.
    /// The supersteps then differ between plans, so the result must not depend on them.
    pub const fn monotone() -> Self
    where
        P: Monotone,
    {
        Self {
            is_monotone: P::is_monotone,
            is_confluent: P::is_monotone,
            key: P::priority,
            ..Self::frontier()
        }
    }

    /// Like [`Self::frontier`], but a partition goes on by itself while it has messages.
    pub(crate) const fn confluent() -> Self {
        Self { is_confluent: |_| true, ..Self::frontier() }
    }

    pub(crate) const fn grouped() -> Self
    where
        P: Grouping,
    {
        Self {
            mode: Mode::Grouped,
            key: P::group,
            merit: P::merit,
            listens: P::listens,
            will_ignore: P::will_ignore,
            ..Self::dense()
        }
    }

    pub(crate) const fn switching(self) -> Self
    where
        P: Switching,
    {
        Self { edges: P::edges, ..self }
    }

    pub(crate) const fn replying(self) -> Self
    where
        P: Replying,
    {
        Self { reply: P::reply, ..self }
    }

    pub(crate) const fn contracting(self) -> Self
    where
        P: Contracting,
    {
        Self {
            contracts: P::contracts,
            merged_into: P::merged_into,
            weight: P::weight,
            ..self.switching()
        }
    }

    pub(crate) const fn tracing(self) -> Self
    where
        P: Tracing,
    {
        Self { visit: P::visit, time: P::time, ..self }
    }
}

/// A program whose messages only ever improve a state, and give the same result in any order.
///
/// [`Program::combine`] must return one of its two messages, and that of lower priority if they
/// differ in it. A node may be given the same message again.
pub trait Monotone: Program {
    /// Messages of low priority are taken first.
    fn priority(message: &Self::Message) -> u64;

    /// Whether the program is monotone with its present parameters.
    fn is_monotone(&self) -> bool {
        true
    }
}

/// A program whose messages are summed, and do not change along an edge without a weight.
pub trait Summing: Program {
    /// Undoes [`Program::combine`] exactly, even if that has overflowed.
    fn subtract(sum: Self::Message, part: Self::Message) -> Self::Message;
}

/// A program whose nodes choose among groups of their messages.
pub trait Grouping: Program {
    fn group(message: &Self::Message) -> u64;

    /// A node gets its group of highest merit. No two may tie.
    fn merit(&self, global: &Self::Global, state: &Self::State, group: &Self::Message) -> u128;

    /// False if the node will ignore what comes along its edges, which then need not be read.
    fn listens(&self, _global: &Self::Global, _state: &Self::State) -> bool {
        true
    }

    /// True if the node is sure to ignore what is sent along edges in the next superstep, which
    /// then need not be sent. There must be such a superstep.
    fn will_ignore(_global: &Self::Global, _state: &Self::State) -> bool {
        false
    }
}

/// A program with a second set of edges.
pub trait Switching: Program {
    /// The edges that this superstep's messages travel on.
    fn edges(global: &Self::Global) -> EdgeSet;
}

/// A program whose nodes ask others for their states.
pub trait Replying: Program {
    fn reply(id: Id, state: &Self::State) -> Self::Message;
}

/// An undirected, grouped program that merges nodes. Only the plan `rounds` runs one, so its
/// algorithm needs a kernel for one task.
pub trait Contracting: Grouping + Switching {
    /// Whether [`EdgeSet::Contracted`] is rebuilt before the next superstep. Each group just sent
    /// becomes an edge between its node and the node that its receiver is merged into. In that
    /// superstep no node gets a message, and none may send along edges in it or in the next.
    fn contracts(global: &Self::Global) -> bool;

    fn merged_into(state: &Self::State) -> Id;

    /// The weight of the edge that a group makes.
    fn weight(group: &Self::Message) -> f64;
}

/// A program whose rows end in paths.
pub trait Tracing: Program {
    /// The last step of the node's path, if it is on one.
    fn visit(&self, global: &Self::Global, state: &Self::State) -> Option<Visit>;

    /// When a path reaches the node, if its rows end in those times too.
    fn time(_state: &Self::State) -> Option<Time> {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum EdgeSet {
    Given,
    /// Under [`Direction::Reversible`](super::Direction::Reversible).
    Reversed,
    Contracted,
}

impl EdgeSet {
    pub fn is_second(self) -> bool {
        self != Self::Given
    }
}
