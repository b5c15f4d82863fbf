//! The `top` step: each mapper keeps its own best rows, and one reducer keeps the best of those.
//!
//! Record: `top⇥ENTRY⇥`. Sorting entries by bytes puts them in rank order.

use anyhow::Result;

use crate::base::fields::{Joined, Parted};
use crate::base::number::Padded;
use crate::base::{JOIN, Put, Sorter};
use crate::graph::id::Ordered;
use crate::stream::{Output, Records, Task};
use crate::table::{Schema, Value};

/// A row `name⇥value`, prefixed with its rank for sorting. `name` has the prefix of [`Ordered`].
pub struct Entry<N, V> {
    pub rank: u64,
    pub name: N,
    pub value: V,
}

impl<N: Put, V: Put> Put for Entry<N, V> {
    fn put(&self, to: &mut Vec<u8>) {
        Padded(self.rank).put(to);
        self.name.put(to);
        to.push(JOIN);
        Joined(&self.value).put(to);
    }
}

pub struct Top(Sorter);

impl Top {
    pub fn new(count: usize, task: &Task) -> Self {
        Self(Sorter::new(task.budget() / 4).first(count))
    }

    pub fn offer(&mut self, entry: Entry<impl Put, impl Put>) -> Result<()> {
        self.0.push(entry)
    }

    pub fn send(mut self, out: &mut Output) -> Result<()> {
        self.0.drain(|entry| out.row(("top", entry, "")))
    }

    pub fn print(mut self, out: &mut Output) -> Result<()> {
        self.0.drain(|entry| {
            out.row(Parted(Ordered::id_in(entry.get(Padded::WIDTH..).unwrap_or_default())))
        })
    }

    /// The best of the entries that earlier tasks sent.
    pub fn gather(count: usize, records: &mut Records, task: &Task) -> Result<Self> {
        let mut top = Self::new(count, task);
        while let Some(record) = records.any()? {
            top.0.push(record.kind)?;
        }
        Ok(top)
    }
}

/// Prints all of a reducer's rows, or with `--top` sends only its best to the `top` step.
pub struct Ranking<'a> {
    schema: &'a Schema,
    top: Option<Top>,
}

impl<'a> Ranking<'a> {
    pub fn new((schema, count): (&'a Schema, Option<usize>), task: &Task) -> Self {
        Self { schema, top: count.map(|count| Top::new(count, task)) }
    }

    pub fn row(&mut self, name: &[u8], value: &[Value], out: &mut Output) -> Result<()> {
        match &mut self.top {
            Some(top) => {
                top.offer(Entry { rank: self.schema.rank(value), name: Ordered(name), value })
            }
            None => out.row((name, value)),
        }
    }

    pub fn finish(self, out: &mut Output) -> Result<()> {
        self.top.map_or(Ok(()), |top| top.send(out))
    }
}

/// The reducer of `top`.
pub fn print(count: Option<usize>, records: &mut Records, task: &mut Task) -> Result<()> {
    Top::gather(count.unwrap_or(usize::MAX), records, task)?.print(&mut task.out)
}
