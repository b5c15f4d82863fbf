//! Searches whose messages carry their hops, so that a partition may run ahead of the others. A
//! node that later learns of a shorter path corrects its sum.

use std::array;

use serde::{Deserialize, Serialize};

use crate::algorithms::sources::{Sources, inverse};
use crate::base::Error;
use crate::runtime::{Context, Needs, Next, Program, Schedule, Superstep, Vertex};

pub const LANES: usize = 32;

pub struct Distances(pub Sources);

/// The hops of each search of a batch, if it has got here.
type Hops = [Option<u32>; LANES];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    sample_index: Option<u64>,
    hops: Hops,
    pub sum: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    pub nodes: u64,
    batch: u64,
}

impl Program for Distances {
    type State = State;
    type Message = Hops;
    type Totals = ();
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::confluent();

    fn needs(&self) -> Needs {
        Needs { sample: Some(self.0.0), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, batch: 0 }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { sample_index: vertex.sample_index, ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Hops) -> Hops {
        // A node computes without a message only at the start of a batch.
        if heard == Hops::default() {
            let index = |lane: usize| context.global.batch * LANES as u64 + lane as u64;
            node.hops =
                array::from_fn(|lane| (node.sample_index == Some(index(lane))).then_some(0));
            return node.hops;
        }
        array::from_fn(|lane| {
            let (old, new) = (node.hops[lane], heard[lane]?.saturating_add(1));
            if old.is_some_and(|old| old <= new) {
                return None;
            }
            node.sum += inverse(new.into()) - old.map_or(0, |old| inverse(old.into()));
            node.hops[lane] = Some(new);
            Some(new)
        })
    }

    fn combine(a: Hops, b: Hops) -> Hops {
        array::from_fn(|lane| a[lane].into_iter().chain(b[lane]).min())
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, global: &mut Global, done: &mut Superstep<()>) -> Result<Next, Error> {
        if done.is_active {
            return Ok(Next::Continue);
        }
        global.batch += 1;
        let is_finished = global.batch * LANES as u64 >= self.0.count(global.nodes);
        Ok(if is_finished { Next::Halt } else { Next::WakeAll })
    }
}
