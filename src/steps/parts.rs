//! Merges the parts of a Hadoop result into the order that the local engine prints.
//!
//! A small result is merged by the client. A large one takes one more step, whose records are
//! `KEY⇥SERIAL⇥the rest of the row`.

use std::io::{BufRead, Read};

use anyhow::{Result, ensure};
use itertools::Itertools;

use crate::base::Put;
use crate::base::number::Padded;
use crate::stream::Output;
use crate::stream::line_key::{Escaped, unescape};

/// Only a list makes a row longer than this, and the ids before the list decide its place.
const LONGEST_KEY: u64 = (4 << 20) + 1;

#[derive(clap::ValueEnum, Clone, Copy)]
pub enum Order {
    /// The byte order of whole rows.
    Rows,
    /// That of the first fields. Rows that share one are in the same part, and keep their order.
    Keys,
}

impl Order {
    fn key(self, row: &[u8]) -> &[u8] {
        let row = row.strip_suffix(b"\n").unwrap_or(row);
        match self {
            Self::Rows => row,
            Self::Keys => memchr::memchr(b'\t', row).map_or(row, |tab| &row[..=tab]),
        }
    }

    /// Merges parts that follow each other in the text. A part ends where the order breaks.
    pub fn merge(self, mut text: &[u8], out: &mut Output) -> Result<()> {
        let rows = |text| <[u8]>::split_inclusive(text, |&byte| byte == b'\n');
        let mut parts = Vec::new();
        while let Some(first) = rows(text).next() {
            let rising = rows(text).tuple_windows().take_while(|(a, b)| self.key(a) <= self.key(b));
            let part;
            (part, text) =
                text.split_at(first.len() + rising.map(|(_, row)| row.len()).sum::<usize>());
            parts.push(rows(part));
        }
        parts
            .into_iter()
            .kmerge_by(|a, b| self.key(a) < self.key(b))
            .try_for_each(|row| out.put(row))
    }

    /// The mapper of the merging step, for a split that starts at byte `first`.
    pub fn send(self, mut rows: impl BufRead, first: u64, out: &mut Output) -> Result<()> {
        let mut start = Vec::new();
        for serial in 0.. {
            start.clear();
            if rows.by_ref().take(LONGEST_KEY).read_until(b'\n', &mut start)? == 0 {
                break;
            }
            let key = self.key(&start);
            out.put((
                Escaped(key),
                [Padded(first).to_bytes(), Padded(serial).to_bytes()].concat(),
                &start[key.len()..],
            ))?;
            if !start.ends_with(b"\n") {
                copy_line(&mut rows, out)?;
            }
        }
        Ok(())
    }
}

/// The reducer of the merging step.
pub fn print(mut records: impl BufRead, out: &mut Output) -> Result<()> {
    let mut key = Vec::new();
    while records.read_until(b'\t', &mut key)? > 0 {
        key.pop();
        out.put(unescape(&key)?)?;
        records.skip_until(b'\t')?;
        copy_line(&mut records, out)?;
        key.clear();
    }
    Ok(())
}

/// Copies the rest of a line of any length.
fn copy_line(from: &mut impl BufRead, out: &mut Output) -> Result<()> {
    loop {
        let bytes = from.fill_buf()?;
        ensure!(!bytes.is_empty(), "the last row has no end");
        let end = memchr::memchr(b'\n', bytes);
        let length = end.map_or(bytes.len(), |end| end + 1);
        out.put(&bytes[..length])?;
        from.consume(length);
        if end.is_some() {
            return Ok(());
        }
    }
}
