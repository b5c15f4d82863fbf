//! `node⇥score`: harmonic closeness, the sum of 1/hops from every other node that reaches this one
//! (Marchiori and Latora, 2000).
//!
//! Breadth-first searches run many at a time, as one bit each (Then and others, 2014).

use std::array;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::sources::{Effort, Sources};
use super::{About, Algorithm, EDGES, Runner, Size, Theme, checks};
use crate::base::Error;
use crate::runtime::{Context, Needs, Next, Program, Schedule, Superstep, Vertex};
use crate::table::{Column, Schema};

parameters! {
    /// Scores nodes by harmonic closeness, in the columns `node` and `score`.
    pub struct Closeness {
        /// Search from K nodes only, and scale the scores by n/K [default: all nodes].
        samples: Option<usize> => "K",
        /// Picks other nodes for `samples`.
        seed: u64 => "N",
    }
}

const LANES: u64 = 256;
const EFFORT: Effort = Effort { lanes: LANES as usize, long: 1e11 };

impl Algorithm for Closeness {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Score nodes by how near the others are to them",
        input: EDGES,
        output: "node<TAB>score, the sum of 1/hops from the other nodes",
        example: "edges.tsv --samples 256 --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("samples", self.samples)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("score").ranking()])
    }

    fn forecast(&self, size: Size) -> Option<String> {
        Sources::new(self.samples, self.seed).forecast(EFFORT, size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        runner.run(&Waves(sources), &|global, node, row| {
            row.push(sources.score(node.sum, global.nodes));
            Ok(())
        })
    }
}

struct Waves(Sources);

/// A bit for each search of a batch.
type Searches = [u64; LANES as usize / 64];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct State {
    /// Its place in the sample, counted from 1, or else 0.
    place: u64,
    /// The batch that `seen` is of. A batch then costs only the nodes that it reaches.
    batch: u64,
    seen: Searches,
    sum: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Global {
    nodes: u64,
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
        node.sum += u128::from(count) * (u128::from(u64::MAX / hops) + 1);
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
