//! Edges in scratch files.

use std::ops::Range;

use anyhow::Result;

use super::weight_file::WeightFile;
use super::{Edges, Node};
use crate::base::Scratch;
use crate::base::scratch::pieces;

/// How many edges are read or written at a time: few enough to stay in the cache.
pub const CHUNK: usize = 1 << 15;

#[derive(Clone, Default)]
pub struct EdgeFile {
    pub(super) ends: Scratch<[Node; 2]>,
    pub(super) weights: WeightFile,
}

impl EdgeFile {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn append(&mut self, edges: &Edges) -> Result<()> {
        self.ends.append(&edges.ends)?;
        self.weights.append(&edges.weights)
    }

    pub fn read(&self, range: Range<usize>, edges: &mut Edges) -> Result<()> {
        self.ends.read(range.clone(), &mut edges.ends)?;
        self.weights.read(range, &mut edges.weights)
    }

    pub fn discard(&self, range: Range<usize>) {
        self.ends.discard(range.clone());
        self.weights.discard(range);
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&mut Edges) -> Result<()>) -> Result<()> {
        let mut chunk = Edges::default();
        pieces(0..self.len(), CHUNK).try_for_each(|piece| {
            self.read(piece, &mut chunk)?;
            visit(&mut chunk)
        })
    }
}
