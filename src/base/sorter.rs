//! Sorts the items of one group by bytes, spilling to disk past a budget.
//!
//! It serves to merge the chunks of a hub's list, for example, where a secondary sort in the
//! shuffle would need a line for each item.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, Write as _};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::number::short_word;
use super::{Put, scratch};

const MERGED_AT_ONCE: usize = 16;

#[derive(Clone, Copy)]
struct Item {
    /// The first eight bytes, which decide most comparisons.
    head: u64,
    start: u32,
    end: u32,
}

type Write<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

struct Run {
    file: File,
    /// How often its items have been merged.
    level: u32,
}

pub struct Sorter {
    budget: usize,
    distinct: bool,
    is_parallel: bool,
    limit: usize,
    text: Vec<u8>,
    items: Vec<Item>,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn new(budget: usize) -> Self {
        Self {
            budget: budget.clamp(64 << 10, 1 << 31),
            distinct: false,
            is_parallel: true,
            limit: usize::MAX,
            text: Vec::new(),
            items: Vec::new(),
            runs: Vec::new(),
        }
    }

    /// Drops duplicate items.
    pub fn distinct(self) -> Self {
        Self { distinct: true, ..self }
    }

    /// For a caller that holds a lock. A thread that waits for others takes on any work meanwhile,
    /// and that work may need the same lock.
    pub fn on_one_thread(self) -> Self {
        Self { is_parallel: false, ..self }
    }

    /// Keeps only the first items.
    pub fn first(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.runs.is_empty()
    }

    #[inline]
    pub fn push(&mut self, item: impl Put) -> Result<()> {
        let start = self.text.len();
        item.put(&mut self.text);
        let end = self.text.len();
        let head = short_word(&self.text[start..end.min(start + 8)]).swap_bytes();
        self.items.push(Item { head, start: start as u32, end: end as u32 });
        if end + size_of_val(self.items.as_slice()) > self.budget {
            self.spill()?;
        }
        Ok(())
    }

    /// Takes the items that `fill` gives, which must be in order already.
    pub fn push_sorted(&mut self, fill: impl FnOnce(Write) -> Result<()>) -> Result<()> {
        let run = write_run(0, fill)?;
        self.add_run(run)
    }

    /// Visits the items in order, and is empty afterwards.
    pub fn drain(&mut self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if self.runs.is_empty() {
            return self.drain_memory(visit);
        }
        self.spill()?;
        let runs = std::mem::take(&mut self.runs);
        self.merge(runs, visit)
    }

    fn drain_memory(&mut self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let text = |item: &Item| &self.text[item.start as usize..item.end as usize];
        let order = |a: &Item, b: &Item| a.head.cmp(&b.head).then_with(|| text(a).cmp(text(b)));
        if self.is_parallel {
            self.items.par_sort_unstable_by(order);
        } else {
            self.items.sort_unstable_by(order);
        }
        if self.distinct {
            self.items.dedup_by(|a, b| a.head == b.head && text(a) == text(b));
        }
        self.items.iter().take(self.limit).map(text).try_for_each(visit)?;
        self.items.clear();
        self.text.clear();
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let run = write_run(0, |write| self.drain_memory(write))?;
        self.add_run(run)
    }

    fn add_run(&mut self, mut run: Run) -> Result<()> {
        loop {
            let level = run.level;
            self.runs.push(run);
            let older = self.runs.partition_point(|run| run.level > level);
            if self.runs.len() - older < MERGED_AT_ONCE {
                return Ok(());
            }
            let peers = self.runs.split_off(older);
            run = write_run(level + 1, |write| self.merge(peers, write))?;
        }
    }

    fn merge(&self, runs: Vec<Run>, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut readers: Vec<_> =
            runs.into_iter().map(|run| BufReader::with_capacity(16 << 10, run.file)).collect();
        let mut heads = BinaryHeap::new();
        for (run, reader) in readers.iter_mut().enumerate() {
            let mut item = Vec::new();
            if read_item(reader, &mut item).with_context(scratch::failed)? {
                heads.push(Reverse((item, run)));
            }
        }
        let (mut previous, mut visited) = (Vec::new(), 0);
        while let Some(mut head) = heads.peek_mut().filter(|_| visited < self.limit) {
            let Reverse((item, run)) = &mut *head;
            if !self.distinct || visited == 0 || *item != previous {
                visit(item)?;
                visited += 1;
            }
            std::mem::swap(item, &mut previous);
            if !read_item(&mut readers[*run], item).with_context(scratch::failed)? {
                PeekMut::pop(head);
            }
        }
        Ok(())
    }
}

fn write_run(level: u32, fill: impl FnOnce(Write) -> Result<()>) -> Result<Run> {
    let file = scratch::file()?;
    let mut writer = BufWriter::with_capacity(64 << 10, file);
    fill(&mut |item| {
        let length = (item.len() as u32).to_le_bytes();
        let written = writer.write_all(&length).and_then(|()| writer.write_all(item));
        written.with_context(scratch::failed)
    })?;
    writer.rewind().with_context(scratch::failed)?;
    Ok(Run { file: writer.into_parts().0, level })
}

fn read_item(reader: &mut BufReader<File>, item: &mut Vec<u8>) -> Result<bool> {
    if reader.fill_buf()?.is_empty() {
        return Ok(false);
    }
    let mut length = [0; 4];
    reader.read_exact(&mut length)?;
    item.resize(u32::from_le_bytes(length) as usize, 0);
    reader.read_exact(item)?;
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spilled_items_come_back_as_if_sorted_in_memory() {
        let mut random = fastrand::Rng::with_seed(2);
        let items: Vec<Vec<u8>> = (0..70_000)
            .map(|_| (0..random.usize(0..12)).map(|_| random.u8(..3)).collect())
            .collect();
        for (distinct, limit) in [(false, usize::MAX), (true, usize::MAX), (true, 100)] {
            let mut sorter = Sorter { distinct, limit, ..Sorter::new(0) };
            items.iter().for_each(|item| sorter.push(item).unwrap());
            assert!(sorter.runs.iter().any(|run| run.level > 0));
            let mut found = Vec::new();
            let keep = |item: &[u8]| {
                found.push(item.to_vec());
                Ok(())
            };
            sorter.drain(keep).unwrap();

            let mut expected = items.clone();
            expected.sort();
            if distinct {
                expected.dedup();
            }
            expected.truncate(limit);
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn items_that_come_in_order_are_merged_with_the_others() {
        let (mut sorter, mut found) = (Sorter::new(0), Vec::new());
        sorter.push(&[100][..]).unwrap();
        for run in 0..2 * MERGED_AT_ONCE as u8 + 1 {
            let items = (run..100).step_by(2 * MERGED_AT_ONCE + 1).map(|item| [item]);
            sorter.push_sorted(|push| items.into_iter().try_for_each(|item| push(&item))).unwrap();
        }
        let keep = |item: &[u8]| {
            found.extend_from_slice(item);
            Ok(())
        };
        sorter.drain(keep).unwrap();
        assert_eq!(found, (0..=100).collect::<Vec<u8>>());
    }
}
