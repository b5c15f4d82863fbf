//! Packs items for the same address many to a line, so that `sort` sees few lines.

use anyhow::{Context, Result};
use foldhash::HashMap;

use super::{Output, Task};
use crate::base::Put;
use crate::base::error::shown;

/// A partition number, encoded so that Hadoop sends partition p to reducer p mod R.
///
/// Hadoop hashes a key's bytes as digits in base 31, modulo 2^32. So the key is the number in base
/// 31, plus an offset that cancels what seven ASCII `0` characters add to the hash.
pub struct Group(pub u64);

impl Group {
    const BASE: u128 = 31;
    const WIDTH: u32 = 7;
    const OFFSET: u128 = {
        let zeros = b'0' as u128 * (Self::BASE.pow(Self::WIDTH) - 1) / (Self::BASE - 1);
        (zeros as u32).wrapping_neg() as u128
    };

    pub fn parse(text: &[u8]) -> Result<u64> {
        let value = text.iter().try_fold(0_u128, |value, letter| {
            let digit = u128::from(letter.checked_sub(b'0')?);
            value.checked_mul(Self::BASE)?.checked_add(digit).filter(|_| digit < Self::BASE)
        });
        let number = value.and_then(|value| value.checked_sub(Self::OFFSET)?.try_into().ok());
        number.with_context(|| format!("{} is not a partition's key", shown(text)))
    }
}

impl Put for Group {
    fn put(&self, to: &mut Vec<u8>) {
        let value = u128::from(self.0) + Self::OFFSET;
        let places = (0..Self::WIDTH.max(value.ilog(Self::BASE) + 1)).rev();
        to.extend(places.map(|place| b'0' + (value / Self::BASE.pow(place) % Self::BASE) as u8));
    }
}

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
        (Group(self.partition), self.kind).put(to);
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
        let budget = (task.budget() / 8).clamp(64 << 10, 64 << 20);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hadoop_hashes_a_key_to_its_partition() {
        // As KeyFieldBasedPartitioner does.
        let hash = |key: &[u8]| {
            key.iter().fold(0_i32, |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
                & i32::MAX
        };
        for partition in (0..2000).chain([1 << 30]) {
            let key = Group(partition).to_bytes();
            assert_eq!((hash(&key) as u64, Group::parse(&key).unwrap()), (partition, partition));
        }
        assert_eq!(Group::parse(&Group(u64::MAX).to_bytes()).unwrap(), u64::MAX);
    }
}
