//! A pack: many edges in one record.
//!
//! Its payload is rows of `source⇥target⇥target…`, each ended by an empty field. In a weighted
//! pack each target is followed by its weight. A row without targets names a node.

use std::ops::Range;

use anyhow::Result;

use crate::base::{Fields, Put};
use crate::graph::{Keys, Node, Sink};

/// The last pack that was parsed. Its buffers are reused for the next.
#[derive(Default)]
pub struct Pack {
    pub sources: Keys,
    pub targets: Keys,
    pub weights: Vec<f64>,
    /// Which targets belong to each source.
    pub rows: Vec<Range<usize>>,
    source_nodes: Vec<Node>,
    target_nodes: Vec<Node>,
    ends: Vec<[Node; 2]>,
}

impl Pack {
    pub fn parse(&mut self, mut payload: Fields, weighted: bool) -> Result<()> {
        self.sources.clear();
        self.targets.clear();
        self.weights.clear();
        self.rows.clear();
        while !payload.is_empty() {
            self.sources.push(payload.id()?);
            let start = self.targets.len();
            each_target(&mut payload, weighted, |target, weight| {
                self.targets.push(target);
                self.weights.extend(weight);
                Ok(())
            })?;
            self.rows.push(start..self.targets.len());
        }
        Ok(())
    }

    pub fn load(&mut self, payload: Fields, sink: &mut impl Sink) -> Result<()> {
        self.parse(payload, false)?;
        sink.names_mut().add_all(&self.sources, &mut self.source_nodes);
        sink.names_mut().add_all(&self.targets, &mut self.target_nodes);
        self.ends.clear();
        for (&source, row) in self.source_nodes.iter().zip(&self.rows) {
            self.ends.extend(self.target_nodes[row.clone()].iter().map(|&target| [source, target]));
        }
        sink.add(&self.ends, &[]);
        Ok(())
    }
}

/// A target in a row, with its weight if the pack has them.
#[derive(Clone, Copy)]
pub struct Target<'a>(pub &'a [u8], pub Option<f64>);

impl Put for Target<'_> {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        match *self {
            Self(name, Some(weight)) => (name, weight).put(to),
            Self(name, None) => name.put(to),
        }
    }
}

/// Reads the rest of a row.
#[inline]
pub fn each_target<'a>(
    payload: &mut Fields<'a>,
    weighted: bool,
    mut visit: impl FnMut(&'a [u8], Option<f64>) -> Result<()>,
) -> Result<()> {
    loop {
        let target = payload.text();
        if target.is_empty() {
            return Ok(());
        }
        visit(target, if weighted { Some(payload.take()?) } else { None })?;
    }
}
