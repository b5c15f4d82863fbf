//! A plain list of edges, and the ways to turn it.

use rayon::prelude::*;

use super::Node;

#[derive(Clone, Default)]
pub struct Edges {
    pub ends: Vec<[Node; 2]>,
    /// One for each edge, or none at all.
    pub weights: Vec<f64>,
}

impl Edges {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn change_ends(&mut self, change: impl Fn([Node; 2]) -> [Node; 2] + Sync) {
        self.ends.par_chunks_mut(1 << 16).for_each(|chunk| {
            for ends in chunk {
                *ends = change(*ends);
            }
        });
    }

    pub fn reverse(&mut self) {
        self.change_ends(|[source, target]| [target, source]);
    }

    /// Adds each edge's reverse. A loop is its own.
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

    /// For edges without weights.
    pub fn drop_loops(&mut self) {
        self.ends.retain(|[source, target]| source != target);
    }

    /// Drops loops and mirrors the rest, for jobs to which a neighbour is a neighbour.
    /// With `marked`, the weights say which way each arc ran, for [`Repeats::Directions`].
    pub fn ignore_direction(&mut self, marked: bool) {
        self.drop_loops();
        let arcs = self.len();
        self.mirror();
        if marked {
            self.weights = vec![DIRECTIONS[0]; arcs];
            self.weights.resize(2 * arcs, DIRECTIONS[1]);
        }
    }
}

/// The weights that mark an arc and its mirror image. Their sum marks arcs both ways.
pub const DIRECTIONS: [f64; 2] = [1.0, 2.0];

/// How many arcs, one or two, a weight from [`Edges::ignore_direction`] stands for.
pub fn arcs(directions: f64) -> u8 {
    1 + u8::from(directions == 3.0)
}
