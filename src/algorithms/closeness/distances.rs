//! Searches whose messages carry their distances, so that edges may have weights, and a partition
//! may run ahead of the others.

use std::array;

use serde::{Deserialize, Serialize};

use crate::algorithms::sources::{Sources, inverse};
use crate::algorithms::sssp::distance::Distance;
use crate::base::Error;
use crate::graph::weights::WeightSum;
use crate::runtime::{Context, Needs, Next, Program, Schedule, Superstep, Vertex, Weighting};

pub const LANES: usize = 32;

pub struct Distances {
    pub sources: Sources,
    pub is_weighted: bool,
}

/// The distance from each source of a batch.
type Lanes = [Distance; LANES];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    sample_index: Option<u64>,
    lanes: Lanes,
    /// The sums over the batches that have ended, for hops and for weights.
    pub of_hops: u128,
    pub of_weights: WeightSum,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    pub nodes: u64,
    batch: u64,
}

impl Distances {
    /// The state, with the present batch in its sums.
    pub fn summed(&self, mut node: State, name: &[u8]) -> Result<State, Error> {
        for distance in node
            .lanes
            .into_iter()
            .filter(|lane| ![Distance::ZERO, Distance::UNREACHED].contains(lane))
        {
            let distance = distance.value(name)?;
            if self.is_weighted {
                node.of_weights.add((1.0 / distance).min(f64::MAX));
            } else {
                node.of_hops += inverse(distance as u64);
            }
        }
        Ok(node)
    }
}

impl Program for Distances {
    type State = State;
    type Message = Lanes;
    /// Whether any distance was too large for a float.
    type Totals = bool;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::confluent();

    fn needs(&self) -> Needs {
        let weighting = if self.is_weighted { Weighting::Lightest } else { Weighting::Ignored };
        Needs { weighting, sample: Some(self.sources.0), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, batch: 0 }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { sample_index: vertex.sample_index, ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, mut heard: Lanes) -> Lanes {
        // A node computes without a message only at the start of a batch.
        if heard == Lanes::default() {
            let summed = self.summed(*node, b"");
            context.count(summed.is_err());
            *node = State { lanes: Lanes::default(), ..summed.unwrap_or(*node) };
            if let Some(index) =
                node.sample_index.filter(|index| index / LANES as u64 == context.global.batch)
            {
                heard[index as usize % LANES] = Distance::ZERO;
            }
        }
        let known = node.lanes;
        node.lanes = Self::combine(known, heard);
        array::from_fn(
            |lane| if heard[lane] < known[lane] { heard[lane] } else { Distance::UNREACHED },
        )
    }

    fn along(lanes: Lanes, weight: f64) -> Lanes {
        lanes.map(|lane| if lane == Distance::UNREACHED { lane } else { lane.beyond(weight) })
    }

    fn combine(a: Lanes, b: Lanes) -> Lanes {
        array::from_fn(|lane| a[lane].min(b[lane]))
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<bool>) -> Result<Next, Error> {
        if done.totals {
            return Err(Error::input("a distance is too large for a 64-bit float"));
        } else if done.is_active {
            return Ok(Next::Continue);
        }
        global.batch += 1;
        let is_finished = global.batch * LANES as u64 >= self.sources.count(global.nodes);
        Ok(if is_finished { Next::Halt } else { Next::WakeAll })
    }
}
