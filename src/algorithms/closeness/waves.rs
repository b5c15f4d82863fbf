//! Breadth-first searches that run many at a time, as one bit each (Then and others, 2014).

use std::array;

use serde::{Deserialize, Serialize};

use crate::algorithms::sources::{Sources, inverse};
use crate::base::Error;
use crate::runtime::{Context, Needs, Next, Program, Schedule, Superstep, Vertex};

pub const LANES: u64 = 256;

pub struct Waves(pub Sources);

/// A bit for each search of a batch.
type Searches = [u64; LANES as usize / 64];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    /// Its place in the sample, counted from 1, or else 0.
    place: u64,
    /// The batch that `seen` is of. A batch then costs only the nodes that it reaches.
    batch: u64,
    seen: Searches,
    pub sum: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    pub nodes: u64,
    batch: u64,
    hops: u64,
}

impl Program for Waves {
    type State = State;
    type Message = Searches;
    type Totals = ();
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::frontier();

    fn needs(&self) -> Needs {
        Needs { sample: Some(self.0.0), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, batch: 0, hops: 0 }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { place: vertex.sample_index.map_or(0, |index| index + 1), ..State::default() }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Searches) -> Searches {
        let Global { batch, hops, .. } = context.global;
        if std::mem::replace(&mut node.batch, batch) != batch {
            node.seen = Searches::default();
        }
        if hops == 0 {
            if let Some(index) = node.place.checked_sub(1).filter(|index| index / LANES == batch) {
                node.seen[(index % LANES / 64) as usize] = 1 << (index % 64);
            }
            return node.seen;
        }
        let new: Searches = array::from_fn(|word| heard[word] & !node.seen[word]);
        node.seen = Self::combine(node.seen, new);
        let count: u32 = new.iter().map(|word| word.count_ones()).sum();
        node.sum += u128::from(count) * inverse(hops);
        new
    }

    #[inline]
    fn combine(a: Searches, b: Searches) -> Searches {
        array::from_fn(|word| a[word] | b[word])
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, global: &mut Global, done: &mut Superstep<()>) -> Result<Next, Error> {
        if done.is_active {
            global.hops += 1;
            return Ok(Next::Continue);
        }
        (global.batch, global.hops) = (global.batch + 1, 0);
        let (first, all) = (global.batch * LANES, self.0.count(global.nodes));
        done.wakes_only = Some(first..all.min(first + LANES));
        Ok(if first < all { Next::WakeAll } else { Next::Halt })
    }
}
