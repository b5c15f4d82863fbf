//! Betweenness as a vertex program: batches of searches, each in a lane of its own.

use std::array;

use serde::{Deserialize, Serialize};

use super::wide::{Wide, turn_back};
use crate::algorithms::sources::Sources;
use crate::base::Error;
use crate::runtime::{
    Context, Direction, EdgeSet, Needs, Next, Program, Schedule, Superstep, Switching, Vertex,
};

pub const LANES: usize = 32;

/// One number per search: path counts in the forward pass, and credit in the backward pass.
type Numbers = [Option<Wide>; LANES];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    sample_index: Option<u64>,
    /// For each search that has reached this node, the distance and the number of shortest paths.
    reached: [Option<(u32, Wide)>; LANES],
    pub sum: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    pub nodes: u64,
    batch: u64,
    hops: u32,
    is_going_back: bool,
}

pub struct Batches(pub Sources);

impl Program for Batches {
    type State = State;
    type Message = Numbers;
    /// Whether any search reached a new node.
    type Totals = bool;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::frontier().switching();

    fn needs(&self) -> Needs {
        Needs { direction: Direction::Reversible, sample: Some(self.0.0), ..Needs::new() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { nodes, ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { sample_index: vertex.sample_index, ..State::default() }
    }

    fn compute(
        &self,
        context: &mut Context<Self>,
        node: &mut State,
        mut heard: Numbers,
    ) -> Numbers {
        let Global { batch, hops, is_going_back, .. } = context.global;
        if is_going_back {
            return array::from_fn(|lane| {
                let (_, paths) = node.reached[lane].filter(|&(own, _)| own == hops)?;
                let (share, credit) = turn_back(paths, heard[lane].unwrap_or_default());
                node.sum += share as u128;
                Some(credit)
            });
        }
        if hops == 0 {
            node.reached = Default::default();
            let own = |lane: usize| node.sample_index == Some(batch * LANES as u64 + lane as u64);
            heard = array::from_fn(|lane| own(lane).then_some(Wide::ONE));
        }
        array::from_fn(|lane| {
            let paths = heard[lane].filter(|_| node.reached[lane].is_none())?.carried();
            node.reached[lane] = Some((hops, paths));
            context.count(true);
            Some(paths)
        })
    }

    fn combine(a: Numbers, b: Numbers) -> Numbers {
        array::from_fn(|lane| a[lane].into_iter().chain(b[lane]).reduce(Wide::plus))
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    /// The backward pass activates all nodes, since a path may end at any depth. It stops before
    /// the sources, which get no score from their own searches.
    fn advance(&self, global: &mut Global, done: &mut Superstep<bool>) -> Result<Next, Error> {
        if done.totals {
            global.hops += 1;
            return Ok(Next::Continue);
        }
        global.hops = global.hops.saturating_sub(1);
        global.is_going_back = global.hops > 0;
        global.batch += u64::from(!global.is_going_back);
        let is_finished = global.batch * LANES as u64 >= self.0.count(global.nodes);
        Ok(if is_finished { Next::Halt } else { Next::WakeAll })
    }
}

impl Switching for Batches {
    fn edges(global: &Global) -> EdgeSet {
        if global.is_going_back { EdgeSet::Reversed } else { EdgeSet::Given }
    }
}
