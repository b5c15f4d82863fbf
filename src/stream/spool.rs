//! A list of any length that can be read more than once, in chunks that fit a line.

use std::borrow::Cow;
use std::fs::File;
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result};

use super::sorter::SPILL_FAILED;
use super::{Fields, Put, Task};

pub struct Spool {
    budget: usize,
    chunk_size: usize,
    /// Where each finished chunk ends. Every item is followed by a tab.
    ends: Vec<u64>,
    file: Option<File>,
    spilled: u64,
    held: Vec<u8>,
    items: u64,
}

impl Spool {
    pub fn new(task: &Task) -> Self {
        Self {
            budget: task.budget / 8,
            chunk_size: task.line_size(),
            ends: Vec::new(),
            file: None,
            spilled: 0,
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
        (self.spilled, self.items) = (0, 0);
    }

    pub fn push(&mut self, item: impl Put) -> Result<()> {
        if self.end() - self.start_of(self.ends.len()) >= self.chunk_size as u64 {
            self.ends.push(self.end());
            if self.held.len() > self.budget {
                self.spill().context(SPILL_FAILED)?;
            }
        }
        (item, "").put(&mut self.held);
        self.items += 1;
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all_at(&self.held, self.spilled)?;
        self.spilled += self.held.len() as u64;
        self.held.clear();
        Ok(())
    }

    fn end(&self) -> u64 {
        self.spilled + self.held.len() as u64
    }

    fn start_of(&self, chunk: usize) -> u64 {
        chunk.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }

    /// The chunks from the given one on, each with tabs between its items.
    pub fn chunks_from(&self, first: usize) -> impl Iterator<Item = Result<Cow<'_, [u8]>>> {
        (first..self.ends.len() + usize::from(self.items > 0)).map(|chunk| {
            let start = self.start_of(chunk);
            let length = (self.ends.get(chunk).copied().unwrap_or(self.end()) - start - 1) as usize;
            match &self.file {
                Some(file) if start < self.spilled => {
                    let mut bytes = vec![0; length];
                    file.read_exact_at(&mut bytes, start).context(SPILL_FAILED)?;
                    Ok(bytes.into())
                }
                _ => Ok(self.held[(start - self.spilled) as usize..][..length].into()),
            }
        })
    }

    pub fn each_chunk(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.chunks_from(0).try_for_each(|chunk| visit(&chunk?))
    }

    pub fn each_item(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.each_chunk(|chunk| Fields(chunk).run().try_for_each(&mut visit))
    }
}
