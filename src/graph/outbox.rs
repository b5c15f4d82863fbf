//! Packs items for the same address many to a line, so that `sort` sees few lines.

use anyhow::Result;
use foldhash::HashMap;

use super::{Names, Node};
use crate::stream::{Output, Put, Task};

/// The group and kind of a packed record: `PARTITION⇥KIND`, or `PARTITION⇥KIND-CELL`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Address {
    pub partition: u64,
    pub kind: &'static str,
    pub cell: Option<u64>,
}

impl Address {
    pub fn new(partition: u64, kind: &'static str) -> Self {
        Self { partition, kind, cell: None }
    }
}

impl Put for Address {
    fn put(&self, to: &mut Vec<u8>) {
        (self.partition, self.kind).put(to);
        if let Some(cell) = self.cell {
            to.push(b'-');
            cell.put(to);
        }
    }
}

pub struct Outbox {
    /// The unfinished line of each address.
    lines: HashMap<Address, Vec<u8>>,
    held: usize,
    budget: usize,
    line_size: usize,
}

impl Outbox {
    const ENTRY_BYTES: usize = 160;

    pub fn new(task: &Task) -> Self {
        let budget = (task.budget / 8).clamp(64 << 10, 64 << 20);
        Self { lines: HashMap::default(), held: 0, budget, line_size: task.line_size() }
    }

    /// Adds an item of a fixed number of fields.
    #[inline]
    pub fn send(&mut self, out: &mut Output, to: Address, item: impl Put) -> Result<()> {
        let line_size = self.line_size;
        self.append(out, to, |line, out| {
            ("", item).put(line);
            if line.len() >= line_size { write_line(line, to, out) } else { Ok(()) }
        })
    }

    /// Adds a row: a head, its items, and an empty field. A long row is cut into several with
    /// the same head.
    #[inline]
    pub fn send_row<T: Put>(
        &mut self,
        out: &mut Output,
        to: Address,
        head: impl Put,
        items: impl IntoIterator<Item = T>,
    ) -> Result<()> {
        let line_size = self.line_size;
        self.append(out, to, |line, out| {
            ("", &head).put(line);
            for (at, item) in items.into_iter().enumerate() {
                if line.len() >= line_size && at > 0 {
                    write_line(line, to, out)?;
                    ("", &head).put(line);
                }
                line.push(b'\t');
                item.put(line);
            }
            line.push(b'\t');
            if line.len() >= line_size { write_line(line, to, out) } else { Ok(()) }
        })
    }

    /// Adds a row of nodes, each with its weight if `weights` is not empty.
    pub fn send_edges(
        &mut self,
        out: &mut Output,
        to: Address,
        head: impl Put,
        (names, targets, weights): (&Names, &[Node], &[f64]),
    ) -> Result<()> {
        let targets = targets.iter().map(|&target| names.field(target));
        if weights.is_empty() {
            self.send_row(out, to, head, targets)
        } else {
            self.send_row(out, to, head, targets.zip(weights))
        }
    }

    #[inline]
    fn append(
        &mut self,
        out: &mut Output,
        to: Address,
        write: impl FnOnce(&mut Vec<u8>, &mut Output) -> Result<()>,
    ) -> Result<()> {
        let line = self.lines.entry(to).or_default();
        let before = line.capacity();
        write(line, out)?;
        self.held += line.capacity() - before;
        if self.held + Self::ENTRY_BYTES * self.lines.len() > self.budget {
            self.flush(out)
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self, out: &mut Output) -> Result<()> {
        self.held = 0;
        self.lines.drain().try_for_each(|(to, mut line)| write_line(&mut line, to, out))
    }
}

fn write_line(line: &mut Vec<u8>, to: Address, out: &mut Output) -> Result<()> {
    if !line.is_empty() {
        out.put(to)?;
        out.row(&*line)?;
        line.clear();
    }
    Ok(())
}
