//! Opens any input file: unpacks it, decodes it, and sniffs its dialect.

use std::io::{Cursor, Read};

use anyhow::Result;

use super::Reading;
use super::bad::{Place, Remarks};
use super::dialect::{Dialect, Shape};
use super::files::decode::{Bytes, decode};
use super::files::head::{Head, Preamble};
use super::files::multiline::Joiner;
use super::files::unpack::{Stored, Unpacked, unpack};
use super::formats::arrow::{self, Source};
use super::formats::documents::Document;
use super::formats::parquet::{self, Numbers};

pub struct Opened {
    pub dialect: Dialect,
    /// What follows the preamble, with a record on each line.
    pub text: Bytes,
    /// A quicker way to take the first rows, before `text` is read.
    pub numbers: Option<Numbers>,
    /// Whether `text` is the file's own lines, apart from compression, judging by the head.
    pub is_as_stored: bool,
}

impl Opened {
    /// Opens the file. If it is refused, `preamble` keeps what sniffing found.
    pub(super) fn with(
        file: Stored,
        name: &str,
        reading: &Reading,
        budget: usize,
        preamble: &mut Preamble,
    ) -> Result<Self> {
        let unpacked;
        (unpacked, preamble.view.compression) = unpack(file, name, budget)?;
        let converted = Self::converted;
        let opened = match unpacked {
            Unpacked::Parquet(file) => {
                let (dialect, text, numbers) = parquet::open(file, budget, reading, preamble)?;
                Self { numbers, ..converted((dialect, text)) }
            }
            Unpacked::Arrow(file) => {
                converted(arrow::open(Source::File(file), budget, reading, preamble)?)
            }
            Unpacked::Stream(mut bytes) => {
                let mut start = Vec::new();
                bytes.by_ref().take(8).read_to_end(&mut start)?;
                match (arrow::is_stream(&start), Box::new(Cursor::new(start).chain(bytes))) {
                    (true, bytes) => {
                        converted(arrow::open(Source::Stream(bytes), budget, reading, preamble)?)
                    }
                    (false, bytes) => Self::of_text(bytes, budget, reading, preamble)?,
                }
            }
        };
        Ok(opened.heeding(reading))
    }

    pub(super) fn converted((dialect, text): (Dialect, Bytes)) -> Self {
        Self { dialect, text, numbers: None, is_as_stored: false }
    }

    /// A user who has spelt out the form needs no warnings about it.
    pub(super) fn heeding(mut self, reading: &Reading) -> Self {
        if reading.is_literal() {
            self.dialect.preamble.warnings.clear();
        }
        self
    }

    pub fn new(file: Stored, name: &str, reading: &Reading, budget: usize) -> Result<Self> {
        Self::with(file, name, reading, budget, &mut Preamble::of(name))
    }

    pub fn compression(&self) -> Option<&'static str> {
        self.dialect.preamble.view.compression
    }

    /// Shows the notes and warnings from sniffing.
    pub fn remark(&mut self, name: &str, remarks: &mut Remarks) -> Result<()> {
        let preamble = &mut self.dialect.preamble;
        remarks.note(name, &preamble.notes, &preamble.view.example);
        let place =
            Place { file: name.to_owned(), lines_read: 0, split_start: 0, is_in_place: false };
        remarks.warn(&mut preamble.warnings, &place)
    }

    fn of_text(
        bytes: Bytes,
        budget: usize,
        reading: &Reading,
        preamble: &mut Preamble,
    ) -> Result<Self> {
        let (mut text, converted) = decode(bytes, reading.encoding)?;
        preamble.view.encoding = Some(converted.map_or("UTF-8", |encoding| encoding.name()));
        if let Some(encoding) = converted.filter(|&encoding| Some(encoding) != reading.encoding) {
            preamble.note(encoding.name());
        }
        let has_comments = !reading.options.no_comments;
        let head = Head::read(&mut text, has_comments)?;
        if let Some(document) = Document::of(&head, reading) {
            let (text, has_weights) =
                document.convert(head.rejoin(0, text), (reading, budget), preamble)?;
            let (preamble, shape) = (std::mem::take(preamble), Shape::Document { has_weights });
            let dialect = Dialect { preamble, shape, keys: None, is_packed: false };
            return Ok(Self { dialect, text, numbers: None, is_as_stored: false });
        }
        // Only CSV has multi-line cells, so use the joined head only if it sniffs as CSV.
        let joined = head.joined().filter(|joined| {
            let trial = &mut Preamble {
                is_at_start: preamble.is_at_start,
                folders: preamble.folders.clone(),
                ..Preamble::default()
            };
            Dialect::sniff(joined, reading, trial)
                .map_or(!reading.options.no_quotes, |dialect| dialect.is_csv())
        });
        let dialect = Dialect::sniff(joined.as_ref().unwrap_or(&head), reading, preamble)?;
        let lines = dialect.preamble.lines;
        let text = if dialect.is_csv() {
            let mut text: Bytes = Box::new(Joiner::new(head.rejoin(0, text), has_comments));
            Head::read(&mut text, has_comments)?.rejoin(lines, text)
        } else {
            head.rejoin(lines, text)
        };
        Ok(Self {
            dialect,
            text,
            numbers: None,
            is_as_stored: converted.is_none() && joined.is_none(),
        })
    }
}
