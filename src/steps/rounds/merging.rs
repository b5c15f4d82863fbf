//! Merges the repeated edges of a partition, with each thread on a [band](super::bands) of its own.

use std::sync::Mutex;

use anyhow::{Result, ensure};

use super::bands::{self, Band, Bands};
use super::{parcels, post};
use crate::base::workers;
use crate::graph::lister::Lister;
use crate::graph::store::EdgeBuffer;
use crate::graph::weights::Scale;
use crate::graph::{Cost, Edges, Lists};
use crate::runtime::Weighting;
use crate::stream::records::Record;
use crate::stream::{Records, Task};

/// How many edges a task with this budget has room for, beside a partition's nodes.
pub fn room(budget: usize, bytes_an_edge: usize) -> usize {
    budget / 2 / bytes_an_edge.max(Cost::LISTS.edge)
}

/// The [`room`] in a reducer, for edges with this weighting.
pub fn room_for(weighting: Weighting, task: &Task) -> usize {
    room(task.resources.overflow_size(), weighting.cost().edge)
}

pub struct Merger {
    pub senders: usize,
    pub tag_bits: u32,
    pub scale: Option<Scale>,
    pub weighting: Weighting,
    /// How many edges memory has room for, on all threads together.
    pub room: usize,
    pub threads: usize,
}

impl Merger {
    pub fn new(senders: usize, weighting: Weighting, task: &Task) -> Result<Self> {
        let room = room_for(weighting, task);
        // A band may have more edges than it should. However few it has, each of its targets takes
        // a row, and there is room for the rows of two whole cells.
        let most = (room / 2 / bands::edges_a_band(room)).min(2 * Bands::of(task)?.fewest());
        let threads = post::threads(task).min(most).max(1);
        Ok(Self { senders, tag_bits: 0, scale: None, weighting, room, threads })
    }

    /// Adds a record's edges as (place of the target, sender). Returns the highest place plus 1.
    pub fn read(&self, record: Record, edges: &mut Edges) -> Result<usize> {
        let (known, mut targets) = (edges.weights.len(), 0);
        parcels::unpack(record, |lists| {
            ensure!(lists.are_below(self.senders << self.tag_bits), "an edge has no sender");
            targets = targets.max(lists.add_to(edges));
            Ok(())
        })?;
        self.scale.iter().for_each(|scale| scale.apply(&mut edges.weights[known..]));
        Ok(targets)
    }

    /// Has the workers `take` the merged lists of each band of this kind. A band that is too large
    /// for its thread goes through a scratch file.
    pub fn each_band<W: Send>(
        &self,
        workers: &mut [W],
        (records, kind): (&mut Records, &str),
        take: impl Fn(&mut W, Band, &Lists) -> Result<()> + Sync,
    ) -> Result<()> {
        let (records, room) = (Mutex::new(records), self.room / self.threads);
        let repeats = self.weighting.repeats();
        workers::each(workers.iter_mut().take(self.threads), |worker| {
            let (mut edges, mut lister) = (EdgeBuffer::default(), Lister::default());
            loop {
                let mut targets = 0;
                let number = parcels::take_numbered(&records, kind, room, |record| {
                    targets = targets.max(self.read(record, &mut edges.held)?);
                    if edges.held.len() > room { edges.spill() } else { Ok(()) }
                })?;
                let Some(band) = number.map(Band::numbered) else { return Ok(()) };
                // The lister holds the edges twice.
                if !edges.has_spilled() && edges.len() <= Lister::MOST_EDGES.min(room / 2) {
                    take(worker, band, lister.list(targets, &mut edges.held, repeats))?;
                    continue;
                }
                lister = Lister::default();
                let edges = std::mem::take(&mut edges).close(room)?;
                take(worker, band, &edges.into_lists(targets, repeats, &|_| ())?)?;
            }
        })
    }
}
