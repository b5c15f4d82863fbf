//! Keeps a graph's names and edges out of the shuffle, where the engine allows it.
//!
//! They are most of a superstep's bytes, and they never change. On one machine, the first superstep
//! writes them to a file, and each later one merges that file into its input. On Hadoop, a reducer
//! has no such file, so they travel with the states.

use std::fs::{self, File};
use std::io;

use anyhow::{Context, Result};

use crate::stream::{Output, Records, Task};

#[derive(Default)]
pub struct Kept {
    /// Takes the unchanging records, in place of the task's output.
    out: Option<Output>,
}

impl Kept {
    /// Call this before the first names are read. Later calls do nothing.
    pub fn open(&mut self, superstep: u64, records: &mut Records, task: &Task) -> Result<()> {
        let Some(path) = task.step.kept.as_ref().filter(|_| self.out.is_none()) else {
            return Ok(());
        };
        let failed = || format!("cannot use {}", path.display());
        if superstep == 0 {
            // The reducer of a killed run may still be writing to the old file.
            let _ = fs::remove_file(path);
            self.out = Some(Output::new(File::create(path).with_context(failed)?));
        } else {
            records.merge(File::open(path).with_context(failed)?)?;
            self.out = Some(Output::new(io::sink()));
        }
        Ok(())
    }

    /// Where to pass on a record that later supersteps need unchanged.
    pub fn out<'a>(&'a mut self, task: &'a mut Task) -> &'a mut Output {
        self.out.as_mut().unwrap_or(&mut task.out)
    }

    pub fn close(&mut self) -> Result<()> {
        self.out.iter_mut().try_for_each(Output::flush)
    }
}
