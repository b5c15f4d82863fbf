//! Keeps a second copy of the busiest senders' messages side by side, where they stay in the cache.
//!
//! The copies follow the nodes' own messages, and the lists are rewritten to point at them. That
//! costs about as much as two supersteps.

use std::sync::Arc;

use anyhow::Result;

use crate::base::workers;
use crate::graph::{Lists, Node};

/// With fewer supersteps, rewriting the lists does not pay.
pub const FEWEST_SUPERSTEPS: u64 = 10;
/// The messages of fewer nodes stay in the cache anyway.
const FEWEST_NODES: usize = 1 << 17;
/// At most one node in so many is a hub.
const RARITY: usize = 8;

/// The hubs, with the busiest first.
#[derive(Default)]
pub struct Hubs(Vec<Node>);

impl Hubs {
    /// There are none unless they have half of the edges, and at least one for each node.
    pub fn choose(degrees: &[u32]) -> Self {
        let class = |degree: u32| degree.leading_zeros() as usize;
        let (mut counts, mut edges) = ([0; u32::BITS as usize + 1], [0; u32::BITS as usize + 1]);
        for &degree in degrees {
            counts[class(degree)] += 1;
            edges[class(degree)] += u64::from(degree);
        }
        let (mut next, mut count) = (Vec::new(), 0);
        for more in counts {
            if count + more > degrees.len() / RARITY {
                break;
            }
            next.push(count);
            count += more;
        }
        let (busy, others) = edges.split_at(next.len());
        let enough = others.iter().sum::<u64>().max(degrees.len() as u64);
        if degrees.len() < FEWEST_NODES || busy.iter().sum::<u64>() < enough {
            return Self::default();
        }
        let mut hubs = vec![0; count];
        for (node, &degree) in (0..).zip(degrees) {
            if let Some(place) = next.get_mut(class(degree)) {
                hubs[*place] = node;
                *place += 1;
            }
        }
        Self(hubs)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The lists, with each hub replaced by the place of its copy.
    pub fn redirect(&self, lists: Arc<Lists>) -> Result<Arc<Lists>> {
        if self.0.is_empty() {
            return Ok(lists);
        }
        let mut places: Vec<Node> = lists.nodes().collect();
        (lists.nodes().end..).zip(&self.0).for_each(|(place, &hub)| places[hub as usize] = place);
        Lists::with_entries_replaced(lists, &places).map(Arc::new)
    }

    /// Fills the end of `offers` with the copies.
    pub fn copy<M: Copy + Default + Send + Sync>(&self, offers: &mut [M]) -> Result<()> {
        const HUBS_A_TURN: usize = 1 << 12;
        let (own, copies) = offers.split_at_mut(offers.len() - self.len());
        let turns = copies.chunks_mut(HUBS_A_TURN).zip(self.0.chunks(HUBS_A_TURN));
        workers::in_turns(&mut workers::hire(Vec::new), turns, |draft, (copies, hubs)| {
            workers::publish(draft, copies, |copies| {
                copies.iter_mut().zip(hubs).for_each(|(copy, &hub)| *copy = own[hub as usize]);
            });
            Ok(())
        })
    }
}
