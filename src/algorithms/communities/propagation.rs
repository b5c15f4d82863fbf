//! Label propagation, as LDBC Graphalytics defines it.
//!
//! In each superstep every node takes the commonest label among its neighbours, with ties broken by
//! id order (Raghavan and others, 2007). It stops early once no label changes.

use serde::{Deserialize, Serialize};

use crate::base::Error;
use crate::runtime::{
    Context, Direction, Grouping, Id, Needs, Next, Program, Schedule, Superstep, Vertex,
};

pub struct Propagation {
    pub iterations: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[repr(C, packed(4))]
pub struct Votes {
    label: Id,
    count: u32,
}

impl Program for Propagation {
    type State = Id;
    type Message = Votes;
    /// Whether any label changed.
    type Totals = bool;
    type Global = ();

    const SCHEDULE: Schedule<Self> = Schedule::grouped();

    fn needs(&self) -> Needs {
        let most_supersteps = Some(self.iterations.into());
        Needs { direction: Direction::Both, most_supersteps, ..Needs::new().id_order() }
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
    fn combine(a: Votes, b: Votes) -> Votes {
        Votes { label: b.label, count: a.count.saturating_add(b.count) }
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, (): &mut (), done: &mut Superstep<bool>) -> Result<Next, Error> {
        done.round(done.number, None, None);
        if (done.number == 0 || done.totals) && done.number < self.iterations.into() {
            return Ok(Next::Continue);
        }
        done.figure("converged", u8::from(!done.totals).into());
        Ok(Next::Halt)
    }
}

impl Grouping for Propagation {
    #[inline]
    fn group(votes: &Votes) -> u64 {
        votes.label
    }

    #[inline]
    fn merit(&self, (): &(), _: &Id, votes: &Votes) -> u128 {
        u128::from(votes.count) << 64 | u128::from(!votes.label)
    }
}
