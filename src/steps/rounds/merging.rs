//! Reads the edges of a partition's [cells](super::parcels::Cell), so that their repeats can be merged.

use anyhow::{Result, ensure};

use super::parcels;
use crate::graph::Edges;
use crate::graph::store::{EdgeBuffer, Store};
use crate::graph::weights::Scale;
use crate::runtime::Weighting;
use crate::stream::{Records, Task};

pub struct CellReader {
    pub senders: usize,
    /// How many edges memory has room for.
    pub room: usize,
    pub tag_bits: u32,
    pub scale: Option<Scale>,
}

impl CellReader {
    pub fn new(senders: usize, weighting: Weighting, task: &Task) -> Self {
        let room = task.resources.overflow_size() / 2 / weighting.cost().edge;
        Self { senders, room, tag_bits: 0, scale: None }
    }

    /// Reads records of one kind as (target, sender) edges, until memory is full. Returns the
    /// highest target plus 1, or 0 if no records were left.
    pub fn read(&self, kind: &[u8], edges: &mut Edges, records: &mut Records) -> Result<usize> {
        let (senders, mut targets) = ((self.senders as u64) << self.tag_bits, 0);
        while edges.len() <= self.room
            && let Some(record) = records.next_of(kind)?
        {
            parcels::each_list(record, |target, list| {
                ensure!(
                    list.targets.last().is_some_and(|&last| senders > last.into()),
                    "an edge has no sender"
                );
                targets = targets.max(target as usize + 1);
                edges.ends.extend(list.targets.iter().map(|&sender| [target, sender]));
                let known = edges.weights.len();
                edges.weights.extend_from_slice(list.weights);
                self.scale.iter().for_each(|scale| scale.apply(&mut edges.weights[known..]));
                Ok(())
            })?;
        }
        Ok(targets)
    }

    /// Like [`Self::read`], but goes on in a scratch file once memory is full.
    pub fn read_all(&self, kind: &[u8], records: &mut Records) -> Result<(usize, Store)> {
        let mut edges = EdgeBuffer::default();
        let mut targets = self.read(kind, &mut edges.held, records)?;
        while edges.held.len() > self.room {
            edges.spill()?;
            targets = targets.max(self.read(kind, &mut edges.held, records)?);
        }
        Ok((targets, edges.close(self.room)?))
    }
}
