//! Estimates the size of a graph that no single mapper holds.
//!
//! Each mapper sends one record, `statistics⇥1-counts⇥edges⇥nodes⇥name bytes⇥sketch`. Blocks share
//! nodes, so distinct nodes are estimated by HyperLogLog (Flajolet and others, 2007). The estimate
//! affects the plan but never the result. `statistics⇥1-found⇥N⇥ID` tells of an id in the options.

use anyhow::{Result, ensure};

use crate::graph::{Block, Cost, Dictionary, Names, id, near};
use crate::stream::exit::failure;
use crate::stream::{Records, Task};

pub const GROUP: &str = "statistics";
const COUNTS: &str = "1-counts";
const FOUND: &str = "1-found";
const MOST_TIPS: usize = 4;
const REGISTERS: usize = 1024;

/// Ids given in options, as (option, id) pairs. Each must be a node of the graph.
pub type Named<'a> = [(&'static str, &'a str)];

pub struct Statistics<'a> {
    named: &'a Named<'a>,
    /// The [`closest`] to each named id so far, or nothing.
    found: Vec<Vec<u8>>,
    edges: u64,
    nodes: u64,
    name_bytes: u64,
    /// The HyperLogLog registers, each added to ASCII `0` so that the sketch is printable.
    sketch: Vec<u8>,
}

/// The id itself if the names have it, or else the one that was probably meant.
pub fn closest<'a>(names: &'a Dictionary, id: &'a str) -> Option<&'a [u8]> {
    names.find(id.as_bytes()).map(|_| id.as_bytes()).or_else(|| names.likeliest(id.as_bytes()))
}

/// Fails unless each named id is its own [`closest`].
pub fn require<'a>(named: &Named, closest: impl Fn(usize) -> Option<&'a [u8]>) -> Result<()> {
    named.iter().enumerate().try_for_each(|(at, (option, id))| {
        let tip = match closest(at) {
            Some(found) if found == id.as_bytes() => return Ok(()),
            Some(found) => format!("; did you mean '{}'?", String::from_utf8_lossy(found)),
            None => String::new(),
        };
        Err(failure(format!("{option} '{id}' is not a node of the graph{tip}")))
    })
}

impl<'a> Statistics<'a> {
    pub fn new(named: &'a Named<'a>) -> Self {
        Self {
            named,
            found: vec![Vec::new(); named.len()],
            edges: 0,
            nodes: 0,
            name_bytes: 0,
            sketch: vec![b'0'; REGISTERS],
        }
    }

    pub fn count(&mut self, block: &Block) {
        let names = &block.names;
        self.edges += block.edges.len() as u64;
        self.name_bytes += Names::bytes(names) as u64;
        self.nodes += names.len() as u64;
        for name in names.nodes().map(|node| names.name(node)) {
            let hash = id::hash(name);
            let register = &mut self.sketch[hash as usize % REGISTERS];
            *register = (*register).max(b'1' + hash.leading_zeros() as u8);
        }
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
        task.out.row(((GROUP, COUNTS), (self.edges, self.nodes, self.name_bytes), &self.sketch))
    }

    pub fn gather(named: &'a Named<'a>, records: &mut Records) -> Result<Self> {
        let mut all = Self::new(named);
        while let Some(mut record) = records.next_of(COUNTS)? {
            for total in [&mut all.edges, &mut all.nodes, &mut all.name_bytes] {
                *total = total.saturating_add(record.payload.take()?);
            }
            let sketch = record.payload.text();
            ensure!(sketch.len() == REGISTERS, "the statistics are not whole");
            all.sketch.iter_mut().zip(sketch).for_each(|(kept, &sent)| *kept = sent.max(*kept));
        }
        while let Some(mut record) = records.next_of(FOUND)? {
            let at: usize = record.payload.take()?;
            ensure!(at < named.len(), "the statistics were taken with other options");
            all.consider(at, record.payload.id()?);
        }
        require(named, |at| Some(&all.found[at][..]).filter(|id| !id.is_empty()))?;
        Ok(all)
    }

    /// Overestimates by about 3 standard errors, since an underestimate would overfill a task.
    fn distinct_nodes(&self) -> f64 {
        let registers = REGISTERS as f64;
        let harmonic: f64 =
            self.sketch.iter().map(|&register| 0.5_f64.powi(i32::from(register - b'0'))).sum();
        let raw = 0.7205 * registers * registers / harmonic;
        let empty = self.sketch.iter().map(|&register| f64::from(register == b'0')).sum::<f64>();
        let estimate = if raw < 2.5 * registers && empty > 0.0 {
            registers * (registers / empty).ln()
        } else {
            raw
        };
        (1.1 * estimate).min(self.nodes as f64)
    }

    pub fn size(&self) -> Size {
        let name = self.name_bytes as f64 / self.nodes.max(1) as f64;
        Size { edges: self.edges as f64, nodes: self.distinct_nodes(), name }
    }
}

pub struct Size {
    pub edges: f64,
    pub nodes: f64,
    /// The bytes that an average name takes in memory.
    pub name: f64,
}

impl Size {
    /// Whatever the budget, what one task holds is numbered in 31 bits.
    pub fn can_be_numbered(&self) -> bool {
        self.nodes < 1.8e9
    }

    /// An estimate of [`Cost::of_nodes`].
    pub fn bytes_of_nodes(&self, cost: Cost) -> f64 {
        let index = Dictionary::index_bytes_for(self.nodes.min(1e12) as usize) as f64;
        self.nodes * self.name + index.max(self.nodes * cost.node as f64)
    }
}
