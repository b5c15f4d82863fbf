//! A vertex program, after Pregel (Malewicz and others, 2010).

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::needs::Needs;
use super::schedule::Schedule;
use crate::base::Error;
use crate::table::Report;

/// A node's number. It differs between plans, so a result must not depend on it, except that with
/// [`Needs::id_order`] numbers compare as the ids do.
pub type Id = u64;

/// A plain value that can be serialised between steps.
pub trait Data: Copy + Default + Send + Sync + Serialize + DeserializeOwned {}
impl<T: Copy + Default + Send + Sync + Serialize + DeserializeOwned> Data for T {}

/// An algorithm that is written from the view of one node, and runs under every plan.
///
/// In each *superstep* a node takes in its messages, changes its state, and may send one message
/// along all its edges. Totals over the nodes then decide what happens next.
///
/// Messages and totals are combined in any order and any grouping. To get the same result from
/// every plan, make both combinations exact: add integers, not floats. The default value of each
/// must change nothing when it is combined with another.
pub trait Program: Sync + Sized {
    /// What each node keeps.
    type State: Data;
    /// What nodes send. The default value stands for no message, and is never sent.
    type Message: Data + PartialEq;
    /// What the nodes add up in a superstep.
    type Totals: Data;
    /// What all nodes are told, such as the phase.
    type Global: Data;

    /// Which nodes compute in a superstep.
    const SCHEDULE: Schedule<Self>;

    /// How the program sees the edges.
    fn needs(&self) -> Needs {
        Needs::new()
    }

    /// The global state at the start, in a graph of so many nodes.
    fn start(&self, _nodes: u64) -> Self::Global {
        Self::Global::default()
    }

    /// A node's state at the start.
    fn init(&self, vertex: Vertex) -> Self::State;

    /// One node's superstep, with its messages combined. Returns what it sends along its edges.
    fn compute(
        &self,
        context: &mut Context<Self>,
        state: &mut Self::State,
        message: Self::Message,
    ) -> Self::Message;

    /// Changes a message as it crosses an edge. The weight is 1 unless [`Needs`] asks for weights.
    #[inline]
    fn along(message: Self::Message, _weight: f64) -> Self::Message {
        message
    }

    /// Makes one message of two for the same node.
    fn combine(a: Self::Message, b: Self::Message) -> Self::Message;

    /// Adds two totals.
    fn add_up(a: Self::Totals, b: Self::Totals) -> Self::Totals;

    /// Decides what follows a superstep.
    fn advance(
        &self,
        global: &mut Self::Global,
        done: &mut Superstep<Self::Totals>,
    ) -> Result<Next, Error>;
}

/// A node, as [`Program::init`] sees it.
pub struct Vertex<'a> {
    /// Its number.
    pub id: Id,
    /// To how many distinct nodes its messages go.
    pub degree: u32,
    pub(crate) name: &'a [u8],
    /// How many edges reach it, in a program that switches direction.
    pub(crate) in_degree: u32,
    /// Whether it has an edge to itself. Only the plan `rounds` tells.
    pub(crate) has_loop: bool,
    /// Its place in the sample that [`Needs`] asks for, counted from 0.
    pub(crate) sample_index: Option<u64>,
}

impl Vertex<'_> {
    /// Its id in the input.
    pub fn name(&self) -> &str {
        str::from_utf8(self.name).unwrap_or_default()
    }
}

/// What a node may know and do while it computes.
pub struct Context<P: Program> {
    pub(crate) id: Id,
    pub(crate) superstep: u64,
    pub(crate) global: P::Global,
    pub(crate) totals: P::Totals,
    pub(crate) sent: Vec<(Id, P::Message)>,
    /// Pairs of the node asked and the node asking.
    pub(crate) asked: Vec<(Id, Id)>,
    pub(crate) visits: Vec<(Id, Visit)>,
}

impl<P: Program> Context<P> {
    pub(crate) fn new(superstep: u64, global: P::Global) -> Self {
        let (totals, sent, asked, visits) = Default::default();
        Self { id: 0, superstep, global, totals, sent, asked, visits }
    }

    /// The number of the node that is computing.
    pub fn id(&self) -> Id {
        self.id
    }

    /// The number of this superstep, counted from 0.
    pub fn superstep(&self) -> u64 {
        self.superstep
    }

    /// The global state.
    pub fn global(&self) -> &P::Global {
        &self.global
    }

    /// Adds to this superstep's totals.
    #[inline]
    pub fn count(&mut self, more: P::Totals) {
        self.totals = P::add_up(self.totals, more);
    }

    /// Sends a message to any node, for the next superstep. Its number must be one that the
    /// runtime gave out.
    pub fn send_to(&mut self, node: Id, message: P::Message) {
        self.sent.push((node, message));
    }

    /// Requests a node's reply, which arrives two supersteps from now.
    pub(crate) fn ask(&mut self, node: Id) {
        self.asked.push((node, self.id));
    }

    /// Lets the node compute as one of another program, whose messages `wrap` turns into ours.
    /// Also returns what it counted.
    pub(crate) fn delegate<Q: Program>(
        &mut self,
        (program, global): (&Q, Q::Global),
        (state, heard): (&mut Q::State, Q::Message),
        wrap: impl Fn(Q::Message) -> P::Message,
    ) -> (P::Message, Q::Totals) {
        let mut inner = Context { id: self.id, ..Context::new(self.superstep, global) };
        let offer = program.compute(&mut inner, state, heard);
        self.sent.extend(inner.sent.into_iter().map(|(node, message)| (node, wrap(message))));
        self.asked.extend(inner.asked);
        (wrap(offer), inner.totals)
    }

    /// Saves a visit that the state is about to overwrite, since other paths may pass through it.
    pub(crate) fn remember(&mut self, visit: Visit) {
        self.visits.push((self.id, visit));
    }
}

/// A superstep that all nodes have finished.
pub struct Superstep<'a, T> {
    /// Its number, counted from 0.
    pub number: u64,
    /// What the nodes counted in it.
    pub totals: T,
    /// Whether any node will compute if the program continues.
    pub is_active: bool,
    pub(crate) report: &'a mut Report,
    /// The program may set this to the places in the sample of the only nodes that have anything
    /// to do after [`Next::WakeAll`].
    pub(crate) wakes_only: Option<Range<u64>>,
}

impl<T> Superstep<'_, T> {
    /// Reports a figure of the run. Those of the last superstep go with the result.
    pub fn figure(&mut self, name: &str, value: f64) {
        self.report.set(name, value);
    }

    /// The same superstep, as another program that this one delegates to sees it.
    pub(crate) fn with_totals<U>(&mut self, totals: U) -> Superstep<'_, U> {
        Superstep {
            number: self.number,
            totals,
            is_active: self.is_active,
            report: self.report,
            wakes_only: None,
        }
    }

    /// Reports how many rounds have ended, and by how much the last one changed the result. True
    /// if that is below the tolerance.
    pub(crate) fn round(
        &mut self,
        rounds: u64,
        change: Option<f64>,
        tolerance: Option<f64>,
    ) -> bool {
        self.figure("rounds", rounds as f64);
        change.into_iter().for_each(|change| self.figure("change", change));
        tolerance.into_iter().for_each(|tolerance| self.figure("tolerance", tolerance));
        rounds > 0 && change.zip(tolerance).is_some_and(|(change, tolerance)| change < tolerance)
    }
}

/// What follows a superstep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Next {
    /// Another superstep.
    Continue,
    /// A superstep in which every node computes, with or without a message. If a monotone
    /// program is no longer active, its nodes start that superstep without their old messages.
    WakeAll,
    /// The result.
    Halt,
}

/// One step of a path: the node was reached in `hops` edges, and `from` is its predecessor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Visit {
    pub hops: u32,
    pub from: Id,
}

/// Worse than any real visit.
impl Default for Visit {
    fn default() -> Self {
        Self { hops: u32::MAX, from: 0 }
    }
}
