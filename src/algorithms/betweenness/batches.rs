//! Betweenness as a vertex program: batches of searches, each in a lane of its own.
//!
//! A node first learns how many messages it must wait for, and then acts as soon as it has them
//! all. So a partition may run ahead of the others, and a long path within it costs one step.

use std::array;
use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::wide::{Wide, turn_back};
use crate::algorithms::sources::Sources;
use crate::base::Error;
use crate::runtime::{
    Context, Direction, EdgeSet, Needs, Next, Program, Schedule, Superstep, Switching, Vertex,
};

pub const LANES: usize = 32;

/// What some nodes of one level of a search send.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Word {
    /// Their hops, which are negative on the way back. Only the lowest can concern the receiver.
    level: i64,
    senders: u32,
    /// Path counts on the way out, and credit on the way back.
    number: Option<Wide>,
}

type Words = [Option<Word>; LANES];

/// A node's part in a search that has reached it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Lane {
    hops: i64,
    awaited: u32,
    paths: Option<Wide>,
    credit: Option<Wide>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    sample_index: Option<u64>,
    lanes: [Option<Lane>; LANES],
    pub sum: u128,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    /// Finds the hops, and counts each node's predecessors.
    #[default]
    Measure,
    CountPaths,
    CountSuccessors,
    GiveCredit,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    pub nodes: u64,
    batch: u64,
    phase: Phase,
}

pub struct Batches(pub Sources);

fn plus(a: Option<Wide>, b: Option<Wide>) -> Option<Wide> {
    a.into_iter().chain(b).reduce(Wide::plus)
}

fn word(level: i64, number: Option<Wide>) -> Option<Word> {
    Some(Word { level, senders: 1, number })
}

fn measure(lane: &mut Option<Lane>, heard: Word) -> Option<Word> {
    let hops = heard.level + 1;
    if let Some(known) = lane.as_mut().filter(|known| known.hops <= hops) {
        known.awaited += if known.hops == hops { heard.senders } else { 0 };
        return None;
    }
    *lane = Some(Lane { hops, awaited: heard.senders, ..Lane::default() });
    word(hops, None)
}

impl Lane {
    /// What the node sends in a phase after the first. It hears nothing only when that begins.
    fn act(&mut self, phase: Phase, heard: Option<Word>, sum: &mut u128) -> Option<Word> {
        let level = if phase == Phase::CountPaths { self.hops } else { -self.hops };
        let (senders, number) = match heard {
            Some(heard) if heard.level != level - 1 => return None,
            Some(heard) => (heard.senders, heard.number),
            None => (0, None),
        };
        if phase == Phase::CountSuccessors {
            self.awaited += senders;
            return word(level, None).filter(|_| heard.is_none());
        }
        self.awaited = self.awaited.saturating_sub(senders);
        let total = if phase == Phase::CountPaths { &mut self.paths } else { &mut self.credit };
        *total = plus(*total, number);
        if self.awaited > 0 {
            None
        } else if phase == Phase::CountPaths {
            self.paths = Some(self.paths.unwrap_or(Wide::ONE).carried());
            word(level, self.paths)
        } else {
            // A source gets no score from its own search.
            let paths = self.paths.filter(|_| self.hops > 0)?;
            let (share, credit) = turn_back(paths, self.credit.unwrap_or_default());
            *sum += share as u128;
            word(level, Some(credit))
        }
    }
}

impl Program for Batches {
    type State = State;
    type Message = Words;
    type Totals = ();
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::confluent().switching();

    fn needs(&self) -> Needs {
        Needs { direction: Direction::Reversible, sample: Some(self.0.0), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { sample_index: vertex.sample_index, ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Words) -> Words {
        let (Global { batch, phase, .. }, phase_begins) =
            (context.global, heard == Words::default());
        array::from_fn(|at| match (phase, &mut node.lanes[at]) {
            (Phase::Measure, lane) if phase_begins => {
                let is_source = node.sample_index == Some(batch * LANES as u64 + at as u64);
                *lane = is_source.then(Lane::default);
                lane.and(word(0, None))
            }
            (Phase::Measure, lane) => measure(lane, heard[at]?),
            (_, Some(lane)) if phase_begins || heard[at].is_some() => {
                lane.act(phase, heard[at], &mut node.sum)
            }
            _ => None,
        })
    }

    fn combine(a: Words, b: Words) -> Words {
        let both = |a: Word, b: Word| match a.level.cmp(&b.level) {
            Ordering::Less => a,
            Ordering::Equal => {
                Word { senders: a.senders + b.senders, number: plus(a.number, b.number), ..a }
            }
            Ordering::Greater => b,
        };
        array::from_fn(|lane| a[lane].into_iter().chain(b[lane]).reduce(both))
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, global: &mut Global, done: &mut Superstep<()>) -> Result<Next, Error> {
        global.phase = match global.phase {
            _ if done.is_active => return Ok(Next::Continue),
            Phase::Measure => Phase::CountPaths,
            Phase::CountPaths => Phase::CountSuccessors,
            Phase::CountSuccessors => Phase::GiveCredit,
            Phase::GiveCredit => Phase::Measure,
        };
        global.batch += u64::from(global.phase == Phase::Measure);
        let is_finished = global.batch * LANES as u64 >= self.0.count(global.nodes);
        Ok(if is_finished { Next::Halt } else { Next::WakeAll })
    }
}

impl Switching for Batches {
    fn edges(global: &Global) -> EdgeSet {
        match global.phase {
            Phase::Measure | Phase::CountPaths => EdgeSet::Given,
            Phase::CountSuccessors | Phase::GiveCredit => EdgeSet::Reversed,
        }
    }
}
