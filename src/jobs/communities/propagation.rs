//! Label propagation, as LDBC Graphalytics defines it.
//!
//! In each superstep every node takes the commonest label among its neighbours, with ties broken by
//! id order (Raghavan and others, 2007). It stops early once no label changes.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::runtime::program::{
    Answer, Context, Direction, Id, Next, Program, Round, Schedule, Superstep, Vertex,
};

pub struct Propagation {
    pub iterations: u32,
    pub sizes: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Votes {
    label: Id,
    count: u64,
}

impl Program for Propagation {
    type State = Id;
    type Message = Votes;
    /// Whether any label changed.
    type Totals = bool;
    /// Whether any label changed in the last superstep.
    type Global = bool;
    type Value = &'static str;

    const SCHEDULE: Schedule = Schedule::Grouped;
    const DIRECTION: Direction = Direction::Both;

    fn compares_ids(&self) -> bool {
        true
    }

    fn most_supersteps(&self) -> Option<u64> {
        Some(self.iterations.into())
    }

    fn init(&self, vertex: Vertex) -> Id {
        vertex.id
    }

    fn compute(&self, context: &mut Context<Self>, label: &mut Id, winner: Votes) -> Votes {
        if winner.count > 0 && winner.label != *label {
            *label = winner.label;
            context.count(true);
        }
        Votes { label: *label, count: 1 }
    }

    #[inline]
    fn key(votes: &Votes) -> u64 {
        votes.label
    }

    #[inline]
    fn combine(a: Votes, b: Votes) -> Votes {
        Votes { label: b.label, count: a.count + b.count }
    }

    #[inline]
    fn merit(&self, _: &bool, _: &Id, votes: &Votes) -> u128 {
        u128::from(votes.count) << 64 | u128::from(!votes.label)
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, has_changed: &mut bool, done: Superstep<bool>) -> Result<Next> {
        *has_changed = done.totals;
        let is_stable = done.number > 0 && !done.totals;
        Ok(if is_stable || done.number >= self.iterations.into() {
            Next::Halt
        } else {
            Next::Continue
        })
    }

    fn round(&self, done: &Superstep<bool>) -> Option<Round> {
        Some(Round { number: done.number, change: None, tolerance: None })
    }

    fn answer(&self, _: &bool, _: &[u8], label: &Id) -> Result<Answer<Self::Value>> {
        Ok(Answer::Label(*label))
    }

    fn prints_sizes(&self) -> bool {
        self.sizes
    }

    fn figure(&self, has_changed: &bool) -> Option<u64> {
        has_changed.then_some(1)
    }
}
