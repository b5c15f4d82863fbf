//! The diameter as a vertex program: sweeps of many searches, in all components at once.
//!
//! A sweep has several lanes. Every candidate source starts a breadth-first search (a wave) in its
//! lanes, and a better wave replaces a worse one, so each lane ends with one search per component.
//! Every node then reports its distance to the winning sources, asks for their eccentricities, and
//! narrows its bounds.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use crate::base::Error;
use crate::runtime::{Context, Id, Needs, Next, Program, Replying, Schedule, Superstep, Vertex};

const LANES: usize = 16;

pub struct Sweeps;

/// A search as seen at one node. When waves meet, the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Wave {
    promise: u64,
    source: Id,
    hops: Reverse<u32>,
}

type Waves = [Option<Wave>; LANES];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    degree: u32,
    bounds: Bounds,
    waves: Waves,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum Phase {
    #[default]
    Launch,
    Flood,
    Report,
    Collect,
    Narrow,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    phase: Phase,
    longest: u32,
}

impl State {
    /// All nodes compete for the first two lanes. Each other lane gets a share of the nodes, so
    /// that the winners differ. About a quarter of the lanes look for centres.
    fn launch(&self, source: Id, longest: u32) -> Waves {
        let (mut waves, own_lane) = (Waves::default(), 2 + source as usize % (LANES - 2));
        for (lane, from_centre) in [(0, false), (1, true), (own_lane, own_lane % 4 == 1)] {
            let promise = self.bounds.promise(self.degree as usize, longest, from_centre);
            waves[lane] = (promise > 0).then_some(Wave { promise, source, hops: Reverse(0) });
        }
        waves
    }

    /// Keeps the waves that beat the node's own, and returns them with one more hop.
    fn admit(&mut self, waves: Waves) -> Waves {
        std::array::from_fn(|lane| {
            let wave = waves[lane].filter(|_| waves[lane] > self.waves[lane])?;
            self.waves[lane] = Some(wave);
            Some(Wave { hops: Reverse(wave.hops.0.saturating_add(1)), ..wave })
        })
    }
}

impl Program for Sweeps {
    type State = State;
    type Message = Waves;
    /// The most hops in `Report`, and the highest upper bound in `Narrow`.
    type Totals = u32;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::frontier().replying();

    fn needs(&self) -> Needs {
        Needs::new().undirected()
    }

    fn init(&self, vertex: Vertex) -> State {
        State { degree: vertex.degree, ..State::default() }
    }

    fn compute(&self, context: &mut Context<Self>, state: &mut State, heard: Waves) -> Waves {
        match context.global.phase {
            Phase::Launch => return state.admit(state.launch(context.id, context.global.longest)),
            Phase::Flood => return state.admit(heard),
            Phase::Report => {
                for (lane, wave) in state.waves.iter().enumerate() {
                    let Some(wave) = *wave else { continue };
                    // Invert the hops, so that combining keeps the farthest node's report.
                    let mut report = Waves::default();
                    report[lane] = Some(Wave { hops: Reverse(!wave.hops.0), ..wave });
                    context.send_to(wave.source, report);
                    context.ask(wave.source);
                    context.count(wave.hops.0);
                }
            }
            // A source's own distance is always 0, so the report can overwrite it.
            Phase::Collect => {
                state.waves = std::array::from_fn(|lane| heard[lane].or(state.waves[lane]))
            }
            Phase::Narrow => {
                for (wave, farthest) in std::mem::take(&mut state.waves).into_iter().zip(heard) {
                    let Some((wave, farthest)) = wave.zip(farthest) else { continue };
                    let hops = if wave.source == context.id { 0 } else { wave.hops.0 };
                    state.bounds.narrow(hops, !farthest.hops.0);
                }
                context.count(state.bounds.upper);
            }
        }
        Waves::default()
    }

    fn combine(a: Waves, b: Waves) -> Waves {
        std::array::from_fn(|lane| a[lane].max(b[lane]))
    }

    fn add_up(a: u32, b: u32) -> u32 {
        a.max(b)
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<u32>) -> Result<Next, Error> {
        let next;
        (global.phase, next) = match global.phase {
            Phase::Launch | Phase::Flood if done.is_active => (Phase::Flood, Next::Continue),
            Phase::Launch | Phase::Flood => (Phase::Report, Next::WakeAll),
            Phase::Report => {
                global.longest = global.longest.max(done.totals);
                (Phase::Collect, Next::Continue)
            }
            Phase::Collect => (Phase::Narrow, Next::WakeAll),
            Phase::Narrow if done.totals > global.longest => (Phase::Launch, Next::WakeAll),
            Phase::Narrow => {
                done.figure("diameter", global.longest.into());
                (Phase::Narrow, Next::Halt)
            }
        };
        Ok(next)
    }
}

impl Replying for Sweeps {
    fn reply(id: Id, state: &State) -> Waves {
        state.waves.map(|wave| wave.filter(|wave| wave.source == id))
    }
}
