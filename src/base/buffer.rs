//! Bytes of any amount, of which the excess waits on disk.

use anyhow::Result;

use super::fields::Put;
use super::scratch::{Scratch, pieces};

pub struct Buffer {
    spilled: Scratch<u8>,
    held: Vec<u8>,
    most_held: usize,
}

impl Buffer {
    pub fn new(most_held: usize) -> Self {
        Self { spilled: Scratch::default(), held: Vec::new(), most_held }
    }

    #[inline]
    pub fn put(&mut self, value: impl Put) -> Result<()> {
        value.put(&mut self.held);
        if self.held.len() > self.most_held {
            self.spilled.append(&self.held)?;
            self.held.clear();
        }
        Ok(())
    }

    /// Hands the bytes on in pieces, and is empty afterwards.
    pub fn drain(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        const PIECE: usize = 128 << 10;
        const HELD_PIECE: usize = 1 << 20;
        let mut bytes = Vec::new();
        for piece in pieces(0..self.spilled.len(), PIECE).filter(|piece| !piece.is_empty()) {
            self.spilled.read(piece, &mut bytes)?;
            take(&bytes)?;
        }
        self.held.chunks(HELD_PIECE).try_for_each(take)?;
        self.spilled.clear();
        self.held.clear();
        Ok(())
    }
}
