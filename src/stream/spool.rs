//! A list of any length that can be read more than once, in chunks that fit a line.

use std::borrow::Cow;

use anyhow::Result;

use super::Task;
use crate::base::{Fields, Put, Scratch};

pub struct Spool {
    budget: usize,
    chunk_size: usize,
    /// Where each finished chunk ends. Every item is followed by a tab.
    ends: Vec<usize>,
    spilled: Scratch<u8>,
    held: Vec<u8>,
    items: u64,
}

impl Spool {
    pub fn new(task: &Task) -> Self {
        Self {
            budget: task.budget() / 8,
            chunk_size: task.line_size(),
            ends: Vec::new(),
            spilled: Scratch::default(),
            held: Vec::new(),
            items: 0,
        }
    }

    pub fn len(&self) -> u64 {
        self.items
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.held.clear();
        self.spilled.clear();
        self.items = 0;
    }

    pub fn push(&mut self, item: impl Put) -> Result<()> {
        if self.end() - self.start_of(self.ends.len()) >= self.chunk_size {
            self.ends.push(self.end());
            if self.held.len() > self.budget {
                self.spilled.append(&self.held)?;
                self.held.clear();
            }
        }
        (item, "").put(&mut self.held);
        self.items += 1;
        Ok(())
    }

    fn end(&self) -> usize {
        self.spilled.len() + self.held.len()
    }

    fn start_of(&self, chunk: usize) -> usize {
        chunk.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }

    /// The chunks from the given one on, each with tabs between its items.
    pub fn chunks_from(&self, first: usize) -> impl Iterator<Item = Result<Cow<'_, [u8]>>> {
        (first..self.ends.len() + usize::from(self.items > 0)).map(|chunk| {
            let start = self.start_of(chunk);
            let end = self.ends.get(chunk).copied().unwrap_or(self.end()) - 1;
            if let Some(held_start) = start.checked_sub(self.spilled.len()) {
                return Ok(self.held[held_start..][..end - start].into());
            }
            let mut bytes = Vec::new();
            self.spilled.read(start..end, &mut bytes)?;
            Ok(bytes.into())
        })
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.chunks_from(0).try_for_each(|chunk| visit(&chunk?))
    }

    pub fn each_item(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.each_chunk(|chunk| Fields(chunk).run().try_for_each(&mut visit))
    }
}
