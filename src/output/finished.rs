//! A finished result, read back from its text one field at a time. A list may be too long to hold.

use std::io::BufRead;

use anyhow::Result;

use crate::input::list_members;
use crate::table::{Column, Kind, Schema};

/// A longer field must be a list, and comes in pieces.
const LONGEST_HELD: usize = 1 << 20;

/// The columns of a finished result.
#[derive(Clone)]
pub struct Heading {
    pub columns: Vec<(String, Kind)>,
    /// In how many of the first columns a field that starts with a quote is a quoted one.
    pub quoted: usize,
}

impl Heading {
    /// Takes the header from the rows if they have one, and otherwise only looks at their start.
    pub fn of(schema: &Schema, rows: &mut dyn BufRead) -> Result<Self> {
        if schema.has_header {
            let mut line = String::new();
            rows.read_line(&mut line)?;
            let name = |field: &str| {
                (String::from_utf8_lossy(&unquoted(field.as_bytes())).into_owned(), Kind::Id)
            };
            let columns: Vec<_> =
                line.lines().flat_map(|line| line.split('\t')).map(name).collect();
            return Ok(Self { quoted: columns.len(), columns });
        }
        // Two ids and their quotes fit the buffer of any reader that is given here.
        let first = rows.fill_buf()?.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let schema = schema.clone().fitted(memchr::memchr_iter(b'\t', first).count() > 1);
        let is_id = |column: &&Column| schema.quotes_ids() && column.kind == Kind::Id;
        Ok(Self {
            columns: schema
                .columns
                .iter()
                .map(|column| (column.name.to_owned(), column.kind))
                .collect(),
            quoted: schema.columns.iter().take_while(is_id).count(),
        })
    }
}

pub fn unquoted(field: &[u8]) -> Vec<u8> {
    let inside = field.starts_with(b"\"").then(|| list_members(field).next());
    inside.flatten().unwrap_or_else(|| field.to_vec())
}

/// What comes after a piece of a field.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    More,
    Field,
    Row,
}

pub struct Finished<'a> {
    rows: &'a mut dyn BufRead,
    quoted: usize,
    column: usize,
    piece: Vec<u8>,
}

impl<'a> Finished<'a> {
    pub fn new(rows: &'a mut dyn BufRead, heading: &Heading) -> Self {
        Self { rows, quoted: heading.quoted, column: 0, piece: Vec::new() }
    }

    /// The column and the text of the next field, or of the next piece of a long one.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8], End)>> {
        self.piece.clear();
        let end = loop {
            let bytes = self.rows.fill_buf()?;
            let found = memchr::memchr2(b'\t', b'\n', bytes);
            self.piece.extend_from_slice(&bytes[..found.unwrap_or(bytes.len())]);
            let (length, end) = (found.map_or(bytes.len(), |at| at + 1), found.map(|at| bytes[at]));
            self.rows.consume(length);
            match end {
                Some(b'\t') => break End::Field,
                Some(_) => break End::Row,
                None if length == 0 => return Ok(None),
                None if self.piece.len() >= LONGEST_HELD && self.column >= self.quoted => {
                    break End::More;
                }
                None => {}
            }
        };
        let column = self.column;
        self.column = if end == End::Row { 0 } else { column + usize::from(end == End::Field) };
        if column < self.quoted && self.piece.starts_with(b"\"") {
            self.piece = unquoted(&self.piece);
        }
        Ok(Some((column, &self.piece, end)))
    }
}
