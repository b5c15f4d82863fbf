//! Sends single edges to their [bands](super::bands).
//!
//! One edge after the other goes to a different band, and turning to a parcel is slow. So each
//! band's edges first collect in a *pile*. Where the bands outnumber the piles, they take turns.

use anyhow::Result;

use super::bands::Bands;
use super::parcels::Cell;
use super::post::{self, Outlet, Post};
use crate::graph::{Edges, Node};
use crate::stream::Task;

const EDGES_A_PILE: usize = 64;
const PILE_BYTES: usize = EDGES_A_PILE * (size_of::<[Node; 2]>() + size_of::<f64>());
const MOST_PILES: usize = 1 << 12;

#[derive(Default)]
struct Pile {
    /// The group, and the band's number.
    to: (u64, u64),
    /// Each is the target's place in the band, and the sender.
    edges: Edges,
}

impl Pile {
    #[inline(never)]
    fn send(&mut self, post: &mut Post, out: &mut dyn Outlet) -> Result<()> {
        let ((group, band), edges) = (self.to, &mut self.edges);
        post.send_pairs(out, (group, Some(band)), (&edges.ends, &edges.weights))?;
        edges.clear();
        Ok(())
    }
}

/// How many each thread has, which is a power of two.
pub fn piles(task: &Task) -> usize {
    1 << (task.budget() / 16 / post::threads(task) / PILE_BYTES).clamp(1, MOST_PILES).ilog2()
}

pub struct Dealer {
    bands: Bands,
    piles: Vec<Pile>,
    post: Post,
}

impl Dealer {
    pub fn for_threads(kind: &'static str, task: &Task) -> Result<Vec<Self>> {
        let (bands, posts) = (Bands::of(task)?, Post::for_threads(kind, task));
        let new = |post: Post| Self {
            bands,
            piles: std::iter::repeat_with(Pile::default).take(piles(task)).collect(),
            // The bands fill many parcels at once.
            post: post.widened(3),
        };
        Ok(posts.into_iter().map(new).collect())
    }

    /// Sends an edge to its sender's partition. Either all edges have weights, or none.
    #[inline(always)]
    pub fn deal(
        &mut self,
        out: &mut dyn Outlet,
        (group, sender): (u64, Node),
        (cell, target): (Cell, Node),
        weight: Option<f64>,
    ) -> Result<()> {
        let (band, place) = self.bands.locate(group, cell, target);
        let at = self.bands.rank(group, band) as usize & (self.piles.len() - 1);
        let (pile, to) = (&mut self.piles[at], (group, band.number()));
        if pile.to != to || pile.edges.len() == EDGES_A_PILE {
            pile.send(&mut self.post, out)?;
            pile.to = to;
        }
        pile.edges.ends.push([place, sender]);
        if let Some(weight) = weight {
            pile.edges.weights.push(weight);
        }
        Ok(())
    }

    pub fn flush(&mut self, out: &mut dyn Outlet) -> Result<()> {
        self.piles.iter_mut().try_for_each(|pile| pile.send(&mut self.post, out))?;
        self.post.flush(out)
    }
}
