//! Levels as a vertex program.
//!
//! A node takes its level once all its sources have theirs. If some never do, the program finds the
//! strong components. It then either raises the levels until they fit those, or searches for the
//! cycle that the error shows, and gives that as its only row.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::algorithms::strong_components::colouring::{self, Colour, Colouring};
use crate::algorithms::strong_components::tarjan;
use crate::algorithms::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Error;
use crate::graph::Cost;
use crate::runtime::{
    Context, EdgeSet, Id, Needs, Next, Program, Replying, Schedule, Superstep, Switching, Tracing,
    Vertex, Visit,
};
use crate::table::{Column, Form, Schema};

pub struct Levels {
    pub condense: bool,
}

impl Algorithm for Levels {
    const ABOUT: About =
        About { theme: Theme::Order, summary: "", input: EDGES, output: "", example: "" };

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::count("level"), Column::list("cycle")])
            .with_form(Form::Paths { are_few: true })
    }

    fn cost(&self) -> Cost {
        tarjan::COST
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(self, &|global, node, row| {
            if global.phase != Phase::Search || node.is_start {
                row.count(node.level);
            }
            Ok(())
        })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    #[default]
    Peel,
    Colour,
    Raise,
    /// Finds the first node that lies on a cycle.
    Elect,
    Search,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Message {
    #[default]
    None,
    /// How many sources are done, and their highest level.
    Done(u32, u64),
    Colour(Colour),
    /// The highest level of some sources, and their label if those at that level share one.
    Level(u64, Option<Id>),
    Visit(Visit),
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    awaited: u32,
    level: u64,
    has_loop: bool,
    strong: colouring::State,
    is_start: bool,
    visit: Option<Visit>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    phase: Phase,
    /// The nodes that have no level yet.
    open: u64,
    strong: colouring::Global,
    start: Option<Id>,
}

fn wrap(colour: Colour) -> Message {
    if colour == Colour::default() { Message::None } else { Message::Colour(colour) }
}

impl Levels {
    fn search(context: &mut Context<Self>, node: &mut State, heard: Message) -> Message {
        let onward =
            |hops: u32| Message::Visit(Visit { hops: hops.saturating_add(1), from: context.id });
        match heard {
            Message::Visit(visit) if node.visit.is_none_or(|known| visit < known) => {
                let is_nearer =
                    node.visit.replace(visit).is_none_or(|known| visit.hops < known.hops);
                if is_nearer && !node.is_start { onward(visit.hops) } else { Message::None }
            }
            Message::None if Some(context.id) == context.global.start => {
                let offer = onward(0);
                node.is_start = true;
                context.remember(Visit { hops: 0, from: 0 });
                offer
            }
            _ => Message::None,
        }
    }
}

impl Program for Levels {
    type State = State;
    type Message = Message;
    /// How many nodes are done, and the first that lies on a cycle.
    type Totals = (u64, Option<Id>);
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::confluent().switching().replying().tracing();

    fn needs(&self) -> Needs {
        Needs { allows_repeats: false, ..Colouring.needs() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { open: nodes, strong: Colouring.start(nodes), ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> State {
        let (awaited, has_loop) = (vertex.in_degree, vertex.has_loop);
        State { awaited, has_loop, strong: Colouring.init(vertex), ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Message) -> Message {
        let label = node.strong.label;
        match context.global.phase {
            Phase::Peel => {
                if let Message::Done(sources, level) = heard {
                    (node.awaited, node.level) =
                        (node.awaited.saturating_sub(sources), node.level.max(level + 1));
                }
                context.count(((node.awaited == 0).into(), None));
                if node.awaited == 0 { Message::Done(1, node.level) } else { Message::None }
            }
            Phase::Colour => {
                let heard =
                    if let Message::Colour(colour) = heard { colour } else { Colour::default() };
                let inner = (&Colouring, context.global.strong);
                let (offer, closed) = context.delegate(inner, (&mut node.strong, heard), wrap);
                context.count((closed, None));
                offer
            }
            Phase::Raise => {
                if let Message::Level(level, shared) = heard {
                    let level = level + u64::from(shared != Some(label));
                    if level <= node.level {
                        return Message::None;
                    }
                    node.level = level;
                }
                Message::Level(node.level, Some(label))
            }
            Phase::Elect => {
                context.count((0, (label != context.id || node.has_loop).then_some(label)));
                Message::None
            }
            Phase::Search => Self::search(context, node, heard),
        }
    }

    fn combine(a: Message, b: Message) -> Message {
        match (a, b) {
            (Message::Done(one, a), Message::Done(other, b)) => {
                Message::Done(one + other, a.max(b))
            }
            (Message::Colour(a), Message::Colour(b)) => Message::Colour(a.min(b)),
            (Message::Level(level, one), Message::Level(same, other)) if level == same => {
                Message::Level(level, one.filter(|_| one == other))
            }
            (Message::Level(lower, _), Message::Level(higher, _)) if lower < higher => b,
            (Message::Visit(a), Message::Visit(b)) => Message::Visit(a.min(b)),
            (Message::None, _) => b,
            _ => a,
        }
    }

    fn add_up(a: Self::Totals, b: Self::Totals) -> Self::Totals {
        (a.0 + b.0, a.1.into_iter().chain(b.1).min())
    }

    fn advance(
        &self,
        global: &mut Global,
        done: &mut Superstep<Self::Totals>,
    ) -> Result<Next, Error> {
        let (count, first) = done.totals;
        done.figure("cyclic", u8::from(global.phase == Phase::Search).into());
        if global.phase == Phase::Peel {
            global.open = global.open.saturating_sub(count);
        }
        global.phase = match global.phase {
            Phase::Colour => {
                match Colouring.advance(&mut global.strong, &mut done.with_totals(count))? {
                    Next::Halt if self.condense => Phase::Raise,
                    Next::Halt => Phase::Elect,
                    next => return Ok(next),
                }
            }
            _ if done.is_active => return Ok(Next::Continue),
            Phase::Peel if global.open > 0 => Phase::Colour,
            Phase::Elect => {
                global.start = first;
                Phase::Search
            }
            Phase::Peel | Phase::Raise | Phase::Search => return Ok(Next::Halt),
        };
        Ok(Next::WakeAll)
    }
}

impl Switching for Levels {
    fn edges(global: &Global) -> EdgeSet {
        Colouring::edges(&global.strong)
    }
}

impl Replying for Levels {
    fn reply(id: Id, node: &State) -> Message {
        wrap(Colouring::reply(id, &node.strong))
    }
}

impl Tracing for Levels {
    fn visit(&self, _: &Global, node: &State) -> Option<Visit> {
        node.visit
    }
}
