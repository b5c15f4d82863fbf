//! A vertex program, after Pregel (Malewicz and others, 2010).
//!
//! In each superstep a node takes in its messages, changes its state, and may send one message
//! along all its edges. Totals over the nodes then decide what happens next. A program knows
//! nothing of text, records or plans, and must give the same result however its messages and
//! totals are combined.

use anyhow::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::draw::Draw;
use crate::base::Put;
use crate::graph::weights::{Outflow, WeightSum};
use crate::graph::{Cost, Node, Repeats};
use crate::stream::{Counter, Task};

/// A node's number. With [`Program::compares_ids`], numbers are in the order of the ids.
pub type Id = u64;

/// A plain value that can be serialised between steps.
pub trait Data: Copy + Default + Send + Sync + Serialize + DeserializeOwned {}
impl<T: Copy + Default + Send + Sync + Serialize + DeserializeOwned> Data for T {}

pub trait Program: Sync + Sized {
    type State: Data;
    /// The default value stands for no message.
    type Message: Data + PartialEq;
    /// The aggregate that the nodes contribute to in a superstep.
    type Totals: Data;
    /// The state that is broadcast to all nodes, such as the phase.
    type Global: Data;
    /// What is printed for a node.
    type Value: Put;

    const SCHEDULE: Schedule;
    const DIRECTION: Direction = Direction::Forward;

    fn weighting(&self) -> Weighting {
        Weighting::Ignored
    }

    fn compares_ids(&self) -> bool {
        false
    }

    /// Whether messages only ever improve a state, and give the same result in any order. The
    /// runtime may then ignore superstep boundaries and take the lowest [`Self::key`] first. Of two
    /// messages with different keys, [`Self::combine`] must return the lower.
    fn is_monotone(&self) -> bool {
        false
    }

    fn most_supersteps(&self) -> Option<u64> {
        None
    }

    /// Ids given in options, as (option, id) pairs. Each must be a node of the graph.
    fn named(&self) -> Vec<(&'static str, &str)> {
        Vec::new()
    }

    /// Which nodes get a [`Vertex::ticket`].
    fn draw(&self) -> Option<Draw> {
        None
    }

    /// The memory that one task needs for the graph. A job with its own kernel overrides this.
    fn cost(&self) -> Cost {
        cost_of(self)
    }

    fn start(&self, _nodes: u64) -> Self::Global {
        Self::Global::default()
    }

    fn init(&self, vertex: Vertex) -> Self::State;

    /// One node's superstep. Returns what it sends along its edges.
    fn compute(
        &self,
        context: &mut Context<Self>,
        state: &mut Self::State,
        message: Self::Message,
    ) -> Self::Message;

    /// The edges that this superstep's messages travel on.
    fn edges(_global: &Self::Global) -> EdgeSet {
        EdgeSet::Given
    }

    /// Transforms a message as it crosses an edge.
    #[inline]
    fn along(message: Self::Message, _weight: Option<f64>) -> Self::Message {
        message
    }

    fn combine(a: Self::Message, b: Self::Message) -> Self::Message;

    /// A message's priority in a monotone program, or its group under [`Schedule::Grouped`].
    fn key(_message: &Self::Message) -> u64 {
        0
    }

    /// Under [`Schedule::Grouped`], a node gets its group of highest merit. No two may tie.
    fn merit(&self, _global: &Self::Global, _state: &Self::State, _group: &Self::Message) -> u128 {
        0
    }

    /// False if the node will ignore what comes along its edges, which then need not be read.
    fn listens(&self, _global: &Self::Global, _state: &Self::State) -> bool {
        true
    }

    /// Under [`Next::Contract`], the node that this one is merged into.
    fn merged_into(_state: &Self::State) -> Id {
        0
    }

    /// Under [`Next::Contract`], the weight of the edge that a group makes.
    fn weight(_group: &Self::Message) -> f64 {
        1.0
    }

    /// A node's reply to [`Context::ask`].
    fn reply(_id: Id, _state: &Self::State) -> Self::Message {
        Self::Message::default()
    }

    fn add_up(a: Self::Totals, b: Self::Totals) -> Self::Totals;

    /// Decides what follows a superstep.
    fn advance(&self, global: &mut Self::Global, done: Superstep<Self::Totals>) -> Result<Next>;

    /// The progress to report after a superstep, for programs whose users count in rounds.
    fn round(&self, _done: &Superstep<Self::Totals>) -> Option<Round> {
        None
    }

    /// The node's row of the result.
    fn answer(
        &self,
        global: &Self::Global,
        name: &[u8],
        state: &Self::State,
    ) -> Result<Answer<Self::Value>>;

    /// How many of the [`Answer::Ranked`] rows are printed.
    fn top(&self) -> Option<usize> {
        None
    }

    /// Whether to print each label with its size, instead of each node's [`Answer::Label`].
    fn prints_sizes(&self) -> bool {
        false
    }

    /// Whether only a few nodes answer with a path.
    fn has_few_paths(&self) -> bool {
        false
    }

    /// The last step of the node's path, if it is on one.
    fn visit(&self, _global: &Self::Global, _state: &Self::State) -> Option<Visit> {
        None
    }

    /// A row about the whole graph.
    fn summary(&self, _global: &Self::Global) -> Option<(&'static str, u64)> {
        None
    }

    /// A positive number that the job reports in a note to the user once the program halts.
    fn figure(&self, _global: &Self::Global) -> Option<u64> {
        None
    }
}

/// The memory that one task needs to run the program.
pub fn cost_of<P: Program>(program: &P) -> Cost {
    let mut bytes = size_of::<P::State>() + 2 * size_of::<P::Message>();
    if P::SCHEDULE == Schedule::Frontier {
        bytes += size_of::<(u64, Node)>();
    }
    if program.weighting() == Weighting::Shares {
        bytes = bytes.max(size_of::<WeightSum>() + size_of::<Outflow>());
    }
    let lists = program.weighting().cost();
    let lists = match P::DIRECTION {
        Direction::Forward => lists,
        Direction::Reversible => lists.with_reverse(),
        Direction::Either | Direction::Both => lists.mirrored(),
    };
    // One message per node is not counted, since it is freed before the rows are sorted.
    lists.and_for_each_node(bytes - size_of::<P::Message>())
}

/// Which nodes compute in a superstep, and what they receive. All compute in the first one.
#[derive(Clone, Copy, PartialEq)]
pub enum Schedule {
    /// All nodes, with their messages combined. Either all send along their edges, or none does.
    Dense,
    /// Like `Dense`, but messages are combined by key, and a node receives only its best group. In
    /// one superstep its messages may come along edges or directly, but not both.
    Grouped,
    /// The nodes that have messages.
    Frontier,
}

/// Which way messages travel. Repeated edges count once, unless [`Weighting`] says otherwise.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    /// Along the edges or against them, as [`Program::edges`] says.
    Reversible,
    /// To every neighbour once. Loops are ignored.
    Either,
    /// Both ways along every edge, so twice between nodes that point to each other. Loops are
    /// ignored. It is not for [`Schedule::Frontier`].
    Both,
}

impl Direction {
    /// How many low bits of a list entry are a tag. `Both` uses one for the edge's direction.
    pub const fn tag_bits(self) -> u32 {
        matches!(self, Self::Both) as u32
    }
}

/// Which edges messages travel on. A program may have one set besides the input edges.
#[derive(Clone, Copy, PartialEq)]
pub enum EdgeSet {
    Given,
    /// Under [`Direction::Reversible`].
    Reversed,
    /// What the last [`Next::Contract`] made.
    Contracted,
}

impl EdgeSet {
    pub fn is_second(self) -> bool {
        self != Self::Given
    }
}

/// How a program uses edge weights.
#[derive(Clone, Copy, PartialEq)]
pub enum Weighting {
    Ignored,
    /// Weights are used as given. Of repeated edges, all but the lightest may be dropped.
    Lightest,
    /// Each weight becomes a share of its source's total. Repeated edges stay separate.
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
            Self::Shares => Repeats::KeepSorted,
            Self::Whole => Repeats::Sum,
        }
    }
}

pub struct Vertex<'a> {
    pub id: Id,
    pub name: &'a [u8],
    /// The out-degree. With [`Weighting::Shares`], 1 if any out-edge has weight and 0 if not.
    pub degree: u32,
    /// How many edges reach it, under [`Direction::Reversible`].
    pub in_degree: u32,
    /// The node's index in the sample of [`Program::draw`], counted from 0.
    pub ticket: Option<u64>,
}

/// What a node may know and do while it computes.
pub struct Context<P: Program> {
    pub id: Id,
    /// Counted from 0.
    pub superstep: u64,
    pub global: P::Global,
    pub totals: P::Totals,
    pub sent: Vec<(Id, P::Message)>,
    /// Pairs of the node asked and the node asking.
    pub asked: Vec<(Id, Id)>,
    pub visits: Vec<(Id, Visit)>,
}

impl<P: Program> Context<P> {
    pub fn new(superstep: u64, global: P::Global) -> Self {
        let (totals, sent, asked, visits) = Default::default();
        Self { id: 0, superstep, global, totals, sent, asked, visits }
    }

    #[inline]
    pub fn count(&mut self, more: P::Totals) {
        self.totals = P::add_up(self.totals, more);
    }

    pub fn send_to(&mut self, node: Id, message: P::Message) {
        self.sent.push((node, message));
    }

    /// Requests a node's [`Program::reply`], which arrives two supersteps from now.
    pub fn ask(&mut self, node: Id) {
        self.asked.push((node, self.id));
    }

    /// Saves a visit that the state is about to overwrite, since other paths may pass through it.
    pub fn remember(&mut self, visit: Visit) {
        self.visits.push((self.id, visit));
    }
}

/// A superstep that all nodes have finished.
#[derive(Clone, Copy)]
pub struct Superstep<T> {
    pub number: u64,
    pub totals: T,
    /// Whether any message or question is still on its way.
    pub is_active: bool,
}

pub struct Round {
    /// Counted from 1. It is 0 before the first has ended.
    pub number: u64,
    /// How much the round changed the result.
    pub change: Option<f64>,
    pub tolerance: Option<f64>,
}

impl Round {
    pub fn report(self, task: &mut Task) {
        task.counters.add(Counter::Round, self.number);
        let figures = [(Counter::Change, self.change), (Counter::Tolerance, self.tolerance)];
        for (counter, figure) in figures {
            figure
                .into_iter()
                .for_each(|figure| task.counters.add(counter, (figure.min(9.0) * 1e18) as u64));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Next {
    Continue,
    /// Every node computes, with or without a message. A monotone program must have converged.
    WakeAll,
    /// Rebuilds [`EdgeSet::Contracted`], for an undirected grouped program. Each group just sent
    /// becomes an edge between its key's node and the node that its receiver is merged into. In the
    /// next superstep no node gets a message, and none may send along edges.
    Contract,
    Halt,
}

/// What follows a node's id in its row.
pub enum Answer<V> {
    NoRow,
    Value(V),
    /// Under [`Program::top`], only the rows of the lowest ranks are printed, lowest first.
    Ranked(u64, V),
    /// The id of a node.
    Label(Id),
    /// A value, followed by the path reconstructed from [`Program::visit`].
    Path(V),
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
