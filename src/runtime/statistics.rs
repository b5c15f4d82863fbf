//! How large a graph is, and from that, how to share it out.
//!
//! Each mapper sends one record, `statistics⇥counts⇥edges⇥nodes⇥name bytes⇥sketch⇥found`. Blocks
//! share nodes, so distinct nodes are estimated by HyperLogLog (Flajolet and others, 2007). The
//! estimate shapes the plan and never the result.
//!
//! The plan is counters: `fits` or `overflows`; `parts`, so that a part's nodes and the edges
//! between two parts fit a task; and `slices`, so that a slice's nodes fit with all their edges.

use anyhow::{Result, ensure};

use super::packs::Shape;
use crate::graph::{Dictionary, id};
use crate::stream::Counter;
use crate::stream::exit::failure;
use crate::stream::{Records, Task};

pub const GROUP: &str = "statistics";
const REGISTERS: usize = 1024;

type Named<'a> = [(&'static str, &'a str)];

pub struct Statistics<'a> {
    named: &'a Named<'a>,
    /// `1` for each named id that was seen, `0` for the others.
    found: Vec<u8>,
    edges: u64,
    nodes: u64,
    name_bytes: u64,
    /// Each register as an offset from `0`, so that it is text.
    sketch: Vec<u8>,
}

pub fn require(named: &Named, is_found: impl Fn(usize) -> bool) -> Result<()> {
    match named.iter().enumerate().find(|&(at, _)| !is_found(at)) {
        Some((_, (option, id))) => {
            Err(failure(format!("{option} '{id}' is not a node of the graph")))
        }
        None => Ok(()),
    }
}

impl<'a> Statistics<'a> {
    pub fn new(named: &'a Named<'a>) -> Self {
        Self {
            named,
            found: vec![b'0'; named.len()],
            edges: 0,
            nodes: 0,
            name_bytes: 0,
            sketch: vec![b'0'; REGISTERS],
        }
    }

    pub fn count(&mut self, names: &Dictionary, edges: usize) {
        self.edges += edges as u64;
        self.nodes += names.len() as u64;
        for name in names.nodes().map(|node| names.name(node)) {
            self.name_bytes += name.len() as u64;
            let hash = id::hash(name);
            let register = &mut self.sketch[hash as usize % REGISTERS];
            *register = (*register).max(b'1' + hash.leading_zeros() as u8);
        }
        for (found, (_, id)) in self.found.iter_mut().zip(self.named) {
            *found |= u8::from(names.find(id.as_bytes()).is_some());
        }
    }

    pub fn send(&self, task: &mut Task) -> Result<()> {
        task.out.row((
            (GROUP, "counts"),
            (self.edges, self.nodes, self.name_bytes),
            &self.sketch,
            &self.found,
        ))
    }

    pub fn gather(named: &'a Named<'a>, records: &mut Records) -> Result<Self> {
        let mut all = Self::new(named);
        while let Some(mut record) = records.next_of("counts")? {
            for total in [&mut all.edges, &mut all.nodes, &mut all.name_bytes] {
                *total = total.saturating_add(record.payload.take()?);
            }
            for kept in [&mut all.sketch, &mut all.found] {
                let sent = record.payload.text();
                ensure!(sent.len() == kept.len(), "the statistics was taken with other options");
                kept.iter_mut().zip(sent).for_each(|(kept, &sent)| *kept = sent.max(*kept));
            }
        }
        require(named, |at| all.found[at] == b'1')?;
        Ok(all)
    }

    /// Some 3 standard errors too high, since too low would overfill a task.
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
        let named_node =
            (Dictionary::INDEX_BYTES + 8) as f64 + if name > 7.0 { name + 8.0 } else { 0.0 };
        Size { edges: self.edges as f64, nodes: self.distinct_nodes(), name, named_node }
    }
}

pub struct Size {
    pub edges: f64,
    pub nodes: f64,
    /// The bytes of an average name, and of its node in a dictionary.
    name: f64,
    pub named_node: f64,
}

#[derive(Clone, Copy)]
pub struct Shares {
    pub parts: f64,
    pub slices: f64,
}

impl Size {
    pub fn shares(&self, shape: Shape, budget: usize) -> Shares {
        let (Self { edges, nodes, name, named_node }, budget) = (self, budget as f64);
        // A reducer holds its own part, and the nodes of two parts that a cell joins.
        let by_nodes = nodes * (named_node + shape.state_bytes as f64) / (budget / 3.0);
        let by_edges = (edges * shape.cost.edge as f64 / (budget / 2.0)).sqrt();
        // A job that keeps no edges keeps both of their ends instead.
        let edge_in_slice = if shape.cost.edge == 0 {
            2.0 * named_node
        } else {
            shape.cost.edge as f64 + 16.0 + name
        };
        let slices = (edges * edge_in_slice + nodes * named_node) / budget;
        Shares { parts: by_nodes.max(by_edges), slices }
    }

    pub fn report(&self, shape: Shape, shares: Shares, task: &mut Task) {
        let bytes = self.edges * shape.cost.edge as f64
            + self.nodes * (self.named_node + shape.cost.node as f64);
        // Whatever the budget, what a task holds is numbered in 32 bits.
        let fits = bytes <= task.budget as f64 && self.nodes < 2e9;
        let parts = shares.parts.max(self.nodes / 5e8);
        let slices = shares.slices.max(self.edges / 5e8);

        task.counters.add(Counter::Edges, self.edges as u64);
        task.counters.add(Counter::Fits, fits.into());
        task.counters.add(Counter::Overflows, (!fits).into());
        task.counters.add(Counter::Parts, (parts.ceil() as u64).clamp(1, u32::MAX.into()));
        task.counters.add(Counter::Slices, (slices.ceil() as u64).max(1));
    }
}
