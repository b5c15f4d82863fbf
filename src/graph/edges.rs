//! A plain edge list, with ways to reverse, mirror, renumber and filter it.

use rayon::prelude::*;

use super::Node;
use crate::base::prefetch::prefetch_at;

#[derive(Clone, Default)]
pub struct Edges<W = f64> {
    pub ends: Vec<[Node; 2]>,
    /// One for each edge, or none at all.
    pub weights: Vec<W>,
}

impl<W: Copy> Edges<W> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.weights.clear();
    }

    pub fn change_ends(&mut self, change: impl Fn([Node; 2]) -> [Node; 2] + Sync) {
        self.ends.par_chunks_mut(1 << 16).for_each(|chunk| {
            for ends in chunk {
                *ends = change(*ends);
            }
        });
    }

    /// Drops the edges from this place on, and gives back most of their memory.
    pub fn free_from(&mut self, place: usize) {
        fn free<T>(items: &mut Vec<T>, place: usize) {
            /// A block of fewer bytes might be copied to shrink it.
            const SMALLEST: usize = 2 << 20;
            items.truncate(place);
            items.shrink_to(SMALLEST / size_of::<T>());
        }
        free(&mut self.ends, place);
        free(&mut self.weights, place);
    }

    /// Moves the edges from this place on to a list of their own.
    pub fn split_off(&mut self, place: usize) -> Self {
        let weights = self.weights.get(place..).unwrap_or_default().to_vec();
        let ends = self.ends[place..].to_vec();
        self.free_from(place);
        Self { ends, weights }
    }

    /// Counting-sorts the edges by a key below `keys`. Returns each key's start in
    /// `sorted`, and then the total.
    #[inline]
    pub fn sort_into(
        &self,
        sorted: &mut Self,
        keys: usize,
        key: impl Fn([Node; 2]) -> usize,
    ) -> Vec<usize>
    where
        W: Default,
    {
        const LOOK_AHEAD: usize = 16;
        let ends = with_length(&mut sorted.ends, self.ends.len());
        let weights = with_length(&mut sorted.weights, self.weights.len());
        let mut next = vec![0; keys + 1];
        self.ends.iter().for_each(|&edge| next[key(edge) + 1] += 1);
        (0..keys).for_each(|key| next[key + 1] += next[key]);
        let bounds = next.clone();
        let place = |edge: [Node; 2]| {
            let to = &mut next[key(edge)];
            std::mem::replace(to, *to + 1)
        };
        let put = |from: usize, edge: [Node; 2], to: usize| {
            prefetch_at(ends, to + LOOK_AHEAD);
            ends[to] = edge;
            if let Some(&weight) = self.weights.get(from) {
                prefetch_at(weights, to + LOOK_AHEAD);
                weights[to] = weight;
            }
        };
        scatter(&self.ends, place, put);
        bounds
    }

    pub fn renumber(&mut self, places: &[Node]) {
        self.change_ends(|[source, target]| [places[source as usize], places[target as usize]]);
    }
}

/// Gives `put` each edge's index, the edge, and the place that `claim` finds for it.
#[inline(always)]
pub(super) fn scatter(
    edges: &[[Node; 2]],
    mut claim: impl FnMut([Node; 2]) -> usize,
    mut put: impl FnMut(usize, [Node; 2], usize),
) {
    // Finding several places before any edge is stored keeps the loads from waiting for stores.
    let (fours, rest) = edges.as_chunks();
    for (first, &four @ [a, b, c, d]) in (0..).step_by(4).zip(fours) {
        let places = [claim(a), claim(b), claim(c), claim(d)];
        (0..4).for_each(|at| put(first + at, four[at], places[at]));
    }
    (4 * fours.len()..).zip(rest).for_each(|(from, &edge)| put(from, edge, claim(edge)));
}

/// Room for so many items. New room comes zeroed from the system, where `resize` would write it.
fn with_length<T: Copy + Default>(items: &mut Vec<T>, length: usize) -> &mut [T] {
    if items.capacity() < length {
        *items = vec![T::default(); length];
    }
    items.resize(length, T::default());
    items
}

impl Edges {
    pub fn reverse(&mut self) {
        self.change_ends(|[source, target]| [target, source]);
    }

    /// Adds the reverse of every edge except loops.
    pub fn mirror(&mut self) {
        for at in 0..self.len() {
            let [source, target] = self.ends[at];
            if source != target {
                self.ends.push([target, source]);
                if let Some(&weight) = self.weights.get(at) {
                    self.weights.push(weight);
                }
            }
        }
    }

    /// Keeps the edges that pass the test. Unweighted edges are tested with weight 1.
    #[inline]
    pub fn retain(&mut self, is_kept: impl Fn([Node; 2], f64) -> bool) {
        if self.weights.is_empty() {
            return self.ends.retain(|&ends| is_kept(ends, 1.0));
        }
        let mut kept = 0;
        for at in 0..self.len() {
            let (ends, weight) = (self.ends[at], self.weights[at]);
            (self.ends[kept], self.weights[kept]) = (ends, weight);
            kept += usize::from(is_kept(ends, weight));
        }
        self.ends.truncate(kept);
        self.weights.truncate(kept);
    }

    /// Drops the light edges, then the weights unless they are wanted, and then perhaps mirrors.
    pub fn select(&mut self, min_weight: Option<f64>, with_weights: bool, is_mirrored: bool) {
        if let Some(least) = min_weight {
            self.retain(|_, weight| weight >= least);
        }
        if !with_weights {
            self.weights.clear();
        }
        if is_mirrored {
            self.mirror();
        }
    }

    pub fn drop_loops(&mut self) {
        self.retain(|[source, target], _| source != target);
    }

    /// Drops loops and mirrors the rest. Each target is shifted left, and its low bit marks a
    /// mirrored edge, so that it is not merged with an input edge in the same direction.
    pub fn mirror_with_tags(&mut self) {
        self.drop_loops();
        self.ends.extend_from_within(..);
        let half = self.len() / 2;
        let (given, mirrored) = self.ends.split_at_mut(half);
        given.par_iter_mut().zip(mirrored).with_min_len(1 << 16).for_each(|(given, mirrored)| {
            let [source, target] = *given;
            (*given, *mirrored) = ([source, target << 1], [target, source << 1 | 1]);
        });
    }

    /// Symmetrises the graph: drops loops and mirrors the other edges.
    pub fn ignore_direction(&mut self) {
        self.drop_loops();
        self.mirror();
    }
}

/// The weights that mark an arc and its mirror image. Their sum marks arcs both ways.
pub const DIRECTIONS: [f64; 2] = [1.0, 2.0];

/// How many arcs, one or two, a weight made of [`DIRECTIONS`] stands for.
pub fn arcs(directions: f64) -> u8 {
    1 + u8::from(directions == 3.0)
}
