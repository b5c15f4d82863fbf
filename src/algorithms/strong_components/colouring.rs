//! Strong components as a vertex program, by colouring (Orzan, 2004).
//!
//! Each open node takes the lowest colour that reaches it. A node that keeps its own colour is a
//! root, and the nodes of its colour that can reach it form its component. These are closed, and
//! the rest start again. Colours are hashes, so each pass cuts a long chain in several places.
//!
//! A colour that reaches a node's root reaches the node too. So if the colours are slow to settle,
//! each node also asks its root for its colour, and a long chain takes few supersteps.

use serde::{Deserialize, Serialize};

use crate::base::Error;
use crate::graph::id;
use crate::runtime::{
    Context, Direction, EdgeSet, Id, Monotone, Needs, Next, Program, Replying, Schedule, Superstep,
    Switching, Vertex,
};

pub struct Colouring;

/// After so many supersteps of `Spread`, the chains are long, and are worth pointer jumping.
const PLAIN_SPREADS: u32 = 4;

/// A hash and the node that it belongs to. Combining keeps the lowest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Colour(u32, Id);

impl Default for Colour {
    fn default() -> Self {
        Self(u32::MAX, Id::MAX)
    }
}

impl Colour {
    /// Reverses the order for the backward pass. A node's colour is the highest that can come back
    /// to it, so it must win when messages are combined.
    fn inverted(self) -> Self {
        Self(!self.0, !self.1)
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    hash: u32,
    colour: Colour,
    is_closed: bool,
    pub label: Id,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    #[default]
    Spread,
    Close,
    /// Members send their ids to the root. In `Ask` they fetch the lowest, which is the label.
    Report,
    Ask,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    phase: Phase,
    open: u64,
    /// How many supersteps this phase has had.
    age: u32,
    jumps: bool,
}

impl Program for Colouring {
    type State = State;
    type Message = Colour;
    /// How many nodes have changed their colours, or have closed.
    type Totals = u64;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::monotone().switching().replying();

    fn needs(&self) -> Needs {
        Needs { direction: Direction::Reversible, allows_repeats: true, ..Needs::new().id_order() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { open: nodes, ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> State {
        // A non-zero hash ensures that no inverted colour equals the default, "no message".
        State { hash: id::hash(vertex.name) as u32 | 1, label: vertex.id, ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Colour) -> Colour {
        let (own, has_heard) = (Colour(node.hash, context.id), heard != Colour::default());
        match context.global.phase {
            Phase::Spread | Phase::Close if node.is_closed => {}
            Phase::Spread => {
                let changes = heard < node.colour || (context.global.age == 0 && !has_heard);
                if changes {
                    node.colour = own.min(heard);
                }
                if context.global.jumps && node.colour != own {
                    context.ask(node.colour.1);
                }
                if changes {
                    context.count(1);
                    return node.colour;
                }
            }
            Phase::Close if node.colour == own || heard == node.colour.inverted() => {
                node.is_closed = true;
                context.count(1);
                return node.colour.inverted();
            }
            Phase::Close => {}
            _ if has_heard => node.label = node.label.min(heard.1),
            _ if node.colour == own => {}
            Phase::Report => context.send_to(node.colour.1, Colour(0, context.id)),
            Phase::Ask => context.ask(node.colour.1),
        }
        Colour::default()
    }

    fn combine(a: Colour, b: Colour) -> Colour {
        a.min(b)
    }

    fn add_up(a: u64, b: u64) -> u64 {
        a + b
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<u64>) -> Result<Next, Error> {
        if global.phase == Phase::Close {
            global.open = global.open.saturating_sub(done.totals);
        }
        global.age = if done.is_active { global.age.saturating_add(1) } else { 0 };
        global.jumps =
            global.phase == Phase::Spread && global.age >= PLAIN_SPREADS && done.totals > 0;
        global.phase = match global.phase {
            _ if global.jumps => Phase::Spread,
            _ if done.is_active => return Ok(Next::Continue),
            Phase::Spread => Phase::Close,
            Phase::Close if global.open > 0 => Phase::Spread,
            Phase::Close => Phase::Report,
            Phase::Report => Phase::Ask,
            Phase::Ask => return Ok(Next::Halt),
        };
        Ok(Next::WakeAll)
    }
}

impl Monotone for Colouring {
    fn priority(colour: &Colour) -> u64 {
        colour.0.into()
    }
}

impl Switching for Colouring {
    fn edges(global: &Global) -> EdgeSet {
        if global.phase == Phase::Close { EdgeSet::Reversed } else { EdgeSet::Given }
    }
}

impl Replying for Colouring {
    fn reply(_: Id, root: &State) -> Colour {
        if root.is_closed { Colour(0, root.label) } else { root.colour }
    }
}
