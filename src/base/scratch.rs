//! A list of plain values in a temporary file. The file has no name, so it cannot outlive the task.

use std::fs::File;
use std::marker::PhantomData;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use anyhow::{Context, Result};
use bytemuck::Pod;

use super::scope::scratch_folder;

pub fn failed() -> String {
    format!("cannot use the scratch folder {}", scratch_folder().display())
}

pub fn file() -> Result<File> {
    tempfile::tempfile_in(scratch_folder()).with_context(failed)
}

/// The file is made when the first values arrive. Clones share it, and see what the others write.
#[derive(Clone, Default)]
pub struct Scratch<T> {
    file: Option<Arc<File>>,
    length: usize,
    values: PhantomData<T>,
}

impl<T: Pod> Scratch<T> {
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    pub fn append(&mut self, values: &[T]) -> Result<()> {
        self.write_at(self.length, values)
    }

    pub fn write_at(&mut self, start: usize, values: &[T]) -> Result<()> {
        let file = match &mut self.file {
            _ if values.is_empty() => return Ok(()),
            Some(file) => file,
            none => none.insert(Arc::new(self::file()?)),
        };
        self.length = self.length.max(start + values.len());
        file.write_all_at(bytemuck::cast_slice(values), Self::offset(start)).with_context(failed)
    }

    /// Replaces the values with those in the range, or with none if none were ever written.
    pub fn read(&self, range: Range<usize>, values: &mut Vec<T>) -> Result<()> {
        let Some(file) = &self.file else {
            values.clear();
            return Ok(());
        };
        values.resize(range.len(), T::zeroed());
        file.read_exact_at(bytemuck::cast_slice_mut(values), Self::offset(range.start))
            .with_context(failed)
    }

    fn offset(index: usize) -> u64 {
        index as u64 * size_of::<T>() as u64
    }
}

/// The range in pieces of at most `size`. An empty range is one empty piece.
pub fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = (range.start..range.end.max(range.start + 1)).step_by(size);
    starts.map(move |start| start..range.end.min(start.saturating_add(size)))
}
