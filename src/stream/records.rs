//! Records into a task, one at a time or in groups.
//!
//! A record is `group⇥kind⇥payload`. Hadoop partitions by the group and sorts by group and kind,
//! so a reducer meets the kinds of a group in byte order. Steps that need no such order write
//! plain `group⇥value`. Records with an empty group are control records.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::Output;
use super::depot::Depot;
use crate::base::error::shown;
use crate::base::{Buffer, Fields};

/// Room for the longest input line with every byte escaped.
const LONGEST_RECORD: usize = 9 << 20;
const READ_SIZE: usize = 256 << 10;

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub line: &'a [u8],
    pub group: &'a [u8],
    /// Everything after the group.
    pub value: Fields<'a>,
    pub kind: &'a [u8],
    pub payload: Fields<'a>,
    /// Where the payload is, if the record has only a ticket.
    pub depot: Option<&'a Arc<Depot>>,
}

impl<'a> Record<'a> {
    #[inline]
    pub fn new(line: &'a [u8]) -> Self {
        Self::split(line, Self::widths(line))
    }

    /// The lengths of a line's group and kind.
    #[inline]
    fn widths(line: &[u8]) -> [usize; 2] {
        let mut fields = Fields(line);
        [fields.text().len(), fields.text().len()]
    }

    #[inline]
    fn split(line: &'a [u8], [group, kind]: [usize; 2]) -> Self {
        let value = Fields(line.get(group + 1..).unwrap_or_default());
        let payload = Fields(value.0.get(kind + 1..).unwrap_or_default());
        Self { line, group: &line[..group], value, kind: &value.0[..kind], payload, depot: None }
    }

    pub fn to_owned(self) -> OwnedRecord {
        OwnedRecord { line: self.line.to_vec(), depot: self.depot.cloned() }
    }
}

/// A record that one thread can work on while another reads on.
pub struct OwnedRecord {
    line: Vec<u8>,
    depot: Option<Arc<Depot>>,
}

impl OwnedRecord {
    pub fn record(&self) -> Record<'_> {
        Record { depot: self.depot.as_ref(), ..Record::new(&self.line) }
    }
}

/// Where a line is in the buffer, and its [`Record::widths`].
#[derive(Clone, Copy)]
struct Place {
    start: usize,
    end: usize,
    widths: [usize; 2],
}

impl Place {
    #[inline]
    fn record(self, buffer: &[u8]) -> Record<'_> {
        Record::split(&buffer[self.start..self.end], self.widths)
    }
}

pub struct Records {
    source: Box<dyn Read + Send>,
    pub depot: Option<Arc<Depot>>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// A line that has been looked at but not handed out.
    waiting: Option<Place>,
    line_number: u64,
    group: Vec<u8>,
    /// The lines that start with this byte are not handed out, but kept in the buffer.
    aside: Option<(u8, Buffer)>,
}

impl Records {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        Self {
            source: Box::new(source),
            depot: None,
            buffer: vec![0; READ_SIZE],
            unread: 0..0,
            waiting: None,
            line_number: 0,
            group: Vec::new(),
            aside: None,
        }
    }

    /// From now on, keeps the lines that start with this byte for [`Self::take_aside`].
    pub fn set_aside(&mut self, mark: u8) {
        self.aside = Some((mark, Buffer::new(READ_SIZE)));
        if let Some(line) = self.waiting.take() {
            (self.unread.start, self.line_number) = (line.start, self.line_number - 1);
        }
    }

    pub fn take_aside(&mut self) -> Buffer {
        self.aside.take().map_or(Buffer::new(0), |(_, lines)| lines)
    }

    pub fn line_number(&self) -> u64 {
        self.line_number
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.peek()?.is_none())
    }

    /// The next record of any group, for mappers. Control records are dropped, since the driver has
    /// already shown them.
    pub fn any(&mut self) -> Result<Option<Record<'_>>> {
        while let Some(line) = self.peek()? {
            self.waiting = None;
            if self.buffer[line.start] != b'\t' {
                return Ok(Some(line.record(&self.buffer)));
            }
        }
        Ok(None)
    }

    /// The identity mapper, for steps whose records already have the right keys.
    pub fn forward(&mut self, out: &mut Output) -> Result<()> {
        while let Some(record) = self.any()? {
            out.row(record.line)?;
        }
        Ok(())
    }

    /// Moves on to the next group, once the current one is used up.
    pub fn next_group(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(line) = self.peek()? else {
            return Ok(None);
        };
        let record = line.record(&self.buffer);
        ensure!(
            record.group >= self.group.as_slice(),
            "key {} comes after {}; put LC_ALL=C sort between the mapper and the reducer",
            shown(record.group),
            shown(&self.group)
        );
        ensure!(
            record.group != self.group,
            "record {} is out of place; this step reads its own mapper's output, after LC_ALL=C sort",
            shown(record.line)
        );
        self.group.clear();
        self.group.extend_from_slice(record.group);
        Ok(Some(self.group.clone()))
    }

    /// Fails if input is left. That means a miswired pipeline, and Hadoop would fail the task too.
    pub fn expect_end(&mut self) -> Result<()> {
        match self.peek()? {
            Some(line) => bail!("record {} is out of place", shown(line.record(&self.buffer).line)),
            None => Ok(()),
        }
    }

    /// The group's next record.
    pub fn next(&mut self) -> Result<Option<Record<'_>>> {
        self.next_if(|_| true)
    }

    /// The group's next record, if it is of this kind.
    pub fn next_of(&mut self, kind: impl AsRef<[u8]>) -> Result<Option<Record<'_>>> {
        self.next_if(|found| found == kind.as_ref())
    }

    /// Passes the group's records of this kind on unread.
    pub fn pass_on(&mut self, kind: impl AsRef<[u8]>, out: &mut Output) -> Result<()> {
        while let Some(record) = self.next_of(&kind)? {
            out.row(record.line)?;
        }
        Ok(())
    }

    /// The kind of the group's next record.
    pub fn next_kind(&mut self) -> Result<Option<Vec<u8>>> {
        let record = self.peek()?.map(|line| line.record(&self.buffer));
        Ok(record.filter(|record| record.group == self.group).map(|record| record.kind.to_vec()))
    }

    #[inline]
    fn next_if(&mut self, wanted: impl FnOnce(&[u8]) -> bool) -> Result<Option<Record<'_>>> {
        let Some(line) = self.peek()? else {
            return Ok(None);
        };
        let record = line.record(&self.buffer);
        if record.group != self.group || !wanted(record.kind) {
            return Ok(None);
        }
        self.waiting = None;
        Ok(Some(Record { depot: self.depot.as_ref(), ..record }))
    }

    /// The position of the next line in the buffer. The line has a tab, so it is never empty.
    #[inline]
    fn peek(&mut self) -> Result<Option<Place>> {
        if self.waiting.is_none() {
            self.find_line()?;
        }
        Ok(self.waiting)
    }

    fn find_line(&mut self) -> Result<()> {
        while self.waiting.is_none() {
            let start = self.unread.start;
            if let Some(length) = memchr::memchr(b'\n', &self.buffer[self.unread.clone()]) {
                self.unread.start += length + 1;
                self.line_number += 1;
                let line = &self.buffer[start..start + length];
                let widths = Record::widths(line);
                ensure!(widths[0] < length, "record {} has no tab after its key", shown(line));
                match &mut self.aside {
                    Some((mark, lines)) if line[0] == *mark => {
                        lines.put(&self.buffer[start..=start + length])?
                    }
                    _ => self.waiting = Some(Place { start, end: start + length, widths }),
                }
            } else if !self.refill()? {
                break;
            }
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<bool> {
        let held = self.unread.len();
        if held > LONGEST_RECORD {
            self.line_number += 1;
            bail!("the record is longer than {} MiB", LONGEST_RECORD >> 20);
        }
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
        }
        if self.buffer.len() < held + READ_SIZE {
            self.buffer.resize(held + READ_SIZE, 0);
        }
        let mut read = self.source.read(&mut self.buffer[held..]).context("cannot read")?;
        if read == 0 && held > 0 {
            self.buffer[held] = b'\n';
            read = 1;
        }
        self.unread = 0..held + read;
        Ok(read > 0)
    }
}
