//! The start of a file, from which its dialect is sniffed.

use std::io::{Cursor, Read};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::chunks::LONGEST_LINE;
use super::decode::Bytes;
use super::multiline;
use crate::base::error::shown;
use crate::input::bad::Warning;
use crate::input::columns::folder_columns::FolderColumns;
use crate::input::values::split::{content, is_dimacs_comment};

/// The head is read in steps of at least this many bytes, until it holds enough data.
const ENOUGH: usize = 64 << 10;

/// A line that is neither blank nor a comment.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// Lines are counted from 1.
    pub line: u64,
    pub text: &'a [u8],
}

pub struct Head {
    bytes: Vec<u8>,
    is_whole: bool,
    has_comments: bool,
}

impl Head {
    pub fn read(text: &mut Bytes, has_comments: bool) -> Result<Self> {
        let mut head = Self { bytes: Vec::new(), is_whole: false, has_comments };
        loop {
            let wanted = head.bytes.len().max(ENOUGH);
            head.is_whole = text.take(wanted as u64).read_to_end(&mut head.bytes)? < wanted;
            let data = head.all_rows().scan(0, |bytes, row| {
                *bytes += row.text.len() + 1;
                Some(*bytes)
            });
            // One row is never enough, however long it is.
            let is_enough = data.skip(1).any(|bytes| bytes >= ENOUGH / 4)
                && !head.all_rows().all(|row| is_dimacs_comment(row.text));
            if head.is_whole || head.bytes.len() >= LONGEST_LINE || is_enough {
                return Ok(head);
            }
        }
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Yields each line with the offset of the next. A line that was cut off counts only if the
    /// head would otherwise have no data.
    fn spans(&self) -> impl Iterator<Item = (&[u8], usize)> {
        let (mut at, mut has_data) = (0, false);
        std::iter::from_fn(move || {
            let rest = self.bytes.get(at..).filter(|rest| !rest.is_empty())?;
            let end = memchr::memchr2(b'\n', b'\r', rest)
                .filter(|&end| &rest[end..] != b"\r" || self.is_whole);
            let length = end.or((self.is_whole || !has_data).then_some(rest.len()))?;
            at += length + if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
            has_data |= content(&rest[..length], self.has_comments).is_some();
            Some((&rest[..length], at.min(self.bytes.len())))
        })
    }

    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.spans().map(|(line, _)| line)
    }

    pub fn all_rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.lines()
            .zip(1..)
            .filter_map(|(text, line)| Some(Row { line, text: content(text, self.has_comments)? }))
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        self.all_rows().take(ENOUGH / 4).collect()
    }

    pub fn bytes_in(&self, lines: u64) -> usize {
        self.spans().take(lines as usize).last().map_or(0, |(_, end)| end)
    }

    /// Joins the head to the rest of the text, leaving out the first `skipped_lines` lines.
    pub fn rejoin(mut self, skipped_lines: u64, rest: Bytes) -> Bytes {
        let unread = Cursor::new(self.bytes.split_off(self.bytes_in(skipped_lines)));
        if self.is_whole { Box::new(unread) } else { Box::new(unread.chain(rest)) }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// A copy with each multi-line CSV record joined into one line, or `None` if there are none.
    pub fn joined(&self) -> Option<Self> {
        let mut bytes = Vec::new();
        let used = multiline::join(&self.bytes, self.is_whole, self.has_comments, &mut bytes);
        (bytes != self.bytes[..used]).then_some(Self { bytes, ..*self })
    }
}

/// The size of the lines before a file's data, and the notes and warnings about the file.
#[derive(Default, Serialize, Deserialize)]
pub struct Preamble {
    pub lines: u64,
    pub bytes: usize,
    /// This is false in the middle of a file, where no row is a header.
    pub is_at_start: bool,
    #[serde(skip)]
    pub folders: FolderColumns,
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub view: View,
}

/// What sniffing found, for `inspect` to show even if the file is then refused.
#[derive(Default)]
pub struct View {
    pub compression: Option<&'static str>,
    pub encoding: Option<&'static str>,
    pub form: Option<&'static str>,
    pub delimiter: Option<String>,
    pub header: Option<String>,
    pub columns: Vec<ColumnView>,
    /// The first edge, worded to be appended to a note.
    pub example: String,
}

pub struct ColumnView {
    pub name: Option<Vec<u8>>,
    pub values: Vec<Vec<u8>>,
    pub role: Option<&'static str>,
}

impl Preamble {
    /// All that is known of the file at this path before it is read.
    pub fn of(path: &str) -> Self {
        Self { is_at_start: true, folders: FolderColumns::of(path), ..Self::default() }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn warn(&mut self, line: u64, evidence: impl Into<String>, remedy: &str) {
        self.warnings.push(Warning { line, evidence: evidence.into(), remedy: remedy.into() });
    }

    pub fn skip_header(&mut self, header: Row, titles: usize) {
        self.lines = header.line;
        self.view.header = Some(format!("line {}", header.line));
        self.note(format!("line {} is the header {}", header.line, shown(header.text)));
        if titles > 0 {
            self.note("skipped the title above it");
        }
    }
}
