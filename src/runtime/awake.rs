//! The nodes that compute in a dense superstep: all, or those that have not been merged.

use itertools::Either;

use super::layout::NODES_A_TURN;
use super::program::Program;

/// For each turn of nodes, the places in it of those that are awake. Empty if all are.
#[derive(Default)]
pub struct Awake(Vec<Vec<u16>>);

impl Awake {
    /// Makes ready for the superstep that has this global state.
    pub fn update<P: Program>(&mut self, global: &P::Global, states: &[P::State]) {
        if !(P::SCHEDULE.merged_nodes_rest)(global) {
            self.0.clear();
        } else if self.0.is_empty() {
            let places = |states: &[P::State]| {
                let unmerged =
                    (0..).zip(states).filter(|(_, state)| !(P::SCHEDULE.is_merged)(state));
                unmerged.map(|(place, _)| place).collect()
            };
            self.0 = states.chunks(NODES_A_TURN).map(places).collect();
        }
    }

    #[inline]
    pub fn in_turn(&self, turn: usize, length: usize) -> impl Iterator<Item = usize> + Clone {
        match self.0.get(turn) {
            None => Either::Left(0..length),
            Some(places) => Either::Right(places.iter().map(|&place| usize::from(place))),
        }
    }
}
