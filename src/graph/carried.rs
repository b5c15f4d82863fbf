//! The lines of cells that a block's edges came from, of which the excess waits on disk.

use anyhow::{Error, Result};

use super::Node;
use crate::base::{Buffer, Fields};

pub struct Carried {
    lines: Buffer,
    /// A write that failed while lines were being added.
    failure: Option<Error>,
}

impl Default for Carried {
    fn default() -> Self {
        Self { lines: Buffer::new(256 << 10), failure: None }
    }
}

impl Carried {
    pub fn add(&mut self, [source, target]: [Node; 2], row: &[u8]) {
        if self.failure.is_none() {
            self.failure =
                self.lines.put((source, target, row)).and_then(|()| self.lines.put("\n")).err();
        }
    }

    pub fn drain(mut self, mut visit: impl FnMut([Node; 2], &[u8]) -> Result<()>) -> Result<()> {
        self.failure.map_or(Ok(()), Err)?;
        let mut line = Vec::new();
        self.lines.drain(|bytes| {
            bytes.split_inclusive(|&byte| byte == b'\n').try_for_each(|piece| {
                line.extend_from_slice(piece);
                if line.pop_if(|end| *end == b'\n').is_some() {
                    let mut fields = Fields(&line);
                    visit([fields.take()?, fields.take()?], fields.0)?;
                    line.clear();
                }
                Ok(())
            })
        })
    }
}
