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

    /// Gives back the disk space of values that will not be read again, unless a clone has them.
    /// Where the system cannot do that, the space is freed with the file.
    pub fn discard(&self, range: Range<usize>) {
        if let Some(file) = self.file.as_ref().filter(|file| Arc::strong_count(file) == 1) {
            punch_hole(file, Self::offset(range.start), Self::offset(range.len()));
        }
    }

    fn offset(index: usize) -> u64 {
        index as u64 * size_of::<T>() as u64
    }
}

#[cfg(target_os = "linux")]
fn punch_hole(file: &File, start: u64, length: u64) {
    use rustix::fs::{FallocateFlags, fallocate};
    let _ = fallocate(file, FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE, start, length);
}

#[cfg(not(target_os = "linux"))]
fn punch_hole(_: &File, _: u64, _: u64) {}

/// The range in pieces of at most `size`. An empty range is one empty piece.
pub fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = (range.start..range.end.max(range.start + 1)).step_by(size);
    starts.map(move |start| start..range.end.min(start.saturating_add(size)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn discarding_spares_the_values_beside_it_and_those_of_a_clone() {
        let (mut scratch, mut read) = (Scratch::default(), Vec::new());
        let values: Vec<u32> = (1..=100_000).collect();
        scratch.append(&values).unwrap();
        let clone = scratch.clone();
        scratch.discard(0..100_000);
        clone.read(0..100_000, &mut read).unwrap();
        assert_eq!(read, values);
        drop(clone);
        scratch.discard(7..90_001);
        scratch.read(0..100_000, &mut read).unwrap();
        assert_eq!((&read[..7], &read[90_001..]), (&values[..7], &values[90_001..]));
    }
}
