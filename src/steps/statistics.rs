//! What the mappers tell of a graph that none of them holds whole.
//!
//! Each sends `statistics⇥1-counts⇥SKETCH`, and `statistics⇥1-found⇥N⇥ID` for each id in the options
//! that it has, or has one like.

use anyhow::{Result, ensure};

use crate::base::Error;
use crate::graph::sketch::Sketch;
use crate::graph::{Block, Dictionary, near};
use crate::stream::{Records, Task};

pub const GROUP: &str = "statistics";
const COUNTS: &str = "1-counts";
const FOUND: &str = "1-found";
const MOST_TIPS: usize = 4;

/// Ids in the parameters, as (parameter, id) pairs. Each must be a node of the graph.
pub type Named<'a> = [(&'static str, &'a str)];

pub struct Statistics<'a> {
    named: &'a Named<'a>,
    /// The [`closest`] to each named id so far, or nothing.
    found: Vec<Vec<u8>>,
    pub sketch: Sketch,
}

/// The id itself if the names have it, or else the one that was probably meant.
pub fn closest<'a>(names: &'a Dictionary, id: &'a str) -> Option<&'a [u8]> {
    names.find(id.as_bytes()).map(|_| id.as_bytes()).or_else(|| names.likeliest(id.as_bytes()))
}

/// Fails unless each named id is its own [`closest`].
pub fn require<'a>(named: &Named, closest: impl Fn(usize) -> Option<&'a [u8]>) -> Result<()> {
    named.iter().enumerate().try_for_each(|(at, (parameter, id))| match closest(at) {
        Some(found) if found == id.as_bytes() => Ok(()),
        meant => Err(Error::unknown_node(parameter, id, meant).into()),
    })
}

impl<'a> Statistics<'a> {
    pub fn new(named: &'a Named<'a>) -> Self {
        Self { named, found: vec![Vec::new(); named.len()], sketch: Sketch::default() }
    }

    pub fn count(&mut self, block: &Block) {
        let names = &block.names;
        self.sketch.count(block);
        // A search for a near id reads every name, so only the first few ids get one.
        for (at, (_, id)) in self.named.iter().enumerate() {
            if names.find(id.as_bytes()).is_some() {
                self.consider(at, id.as_bytes());
            } else if at < MOST_TIPS && self.found[at] != id.as_bytes() {
                names.likeliest(id.as_bytes()).into_iter().for_each(|near| self.consider(at, near));
            }
        }
    }

    fn consider(&mut self, at: usize, candidate: &[u8]) {
        let (id, both) = (self.named[at].1.as_bytes(), [&self.found[at][..], candidate]);
        let known = both.iter().copied().filter(|known| !known.is_empty());
        let best = if both.contains(&id) { Some(id) } else { near::likeliest(id, known) };
        self.found[at] = best.unwrap_or_default().to_vec();
    }

    pub fn send(&self, task: &mut Task) -> Result<()> {
        let mut found = self.found.iter().enumerate().filter(|(_, id)| !id.is_empty());
        found.try_for_each(|found| task.out.row((GROUP, FOUND, found)))?;
        task.out.row((GROUP, COUNTS, &self.sketch))
    }

    pub fn gather(named: &'a Named<'a>, records: &mut Records) -> Result<Self> {
        let mut all = Self::new(named);
        while let Some(record) = records.next_of(COUNTS)? {
            all.sketch.merge(record.payload)?;
        }
        while let Some(mut record) = records.next_of(FOUND)? {
            let at: usize = record.payload.take()?;
            ensure!(at < named.len(), "the statistics were taken with other options");
            all.consider(at, record.payload.id()?);
        }
        require(named, |at| Some(&all.found[at][..]).filter(|id| !id.is_empty()))?;
        Ok(all)
    }
}
