//! A finished result as CSV, with a header and the quoting of RFC 4180.

use std::io::{self, BufRead, Write};

use anyhow::Result;

use super::finished::{End, Finished, Heading};
use crate::base::number::parse_float;

pub struct Csv<W> {
    out: W,
    guards_formulas: bool,
    /// Whether any field was changed so that a spreadsheet will not run it.
    pub has_guarded: bool,
    /// Whether the field that is being written is in quotes, if one is.
    open: Option<bool>,
}

impl<W: Write> Csv<W> {
    pub fn new(out: W, guards_formulas: bool) -> Self {
        Self { out, guards_formulas, has_guarded: false, open: None }
    }

    pub fn write(&mut self, heading: &Heading, rows: &mut dyn BufRead) -> Result<()> {
        for (at, (name, _)) in heading.columns.iter().enumerate() {
            self.put(
                name.as_bytes(),
                if at + 1 == heading.columns.len() { End::Row } else { End::Field },
            )?;
        }
        let mut fields = Finished::new(rows, heading);
        while let Some((_, piece, end)) = fields.next()? {
            self.put(piece, end)?;
        }
        Ok(())
    }

    fn put(&mut self, piece: &[u8], end: End) -> io::Result<()> {
        let is_quoted = match self.open.take() {
            Some(is_quoted) => is_quoted,
            None => {
                let is_guarded = self.guards_formulas && is_formula(piece);
                let is_quoted = end == End::More
                    || piece.iter().any(|byte| b",\"".contains(byte))
                    || piece != piece.trim_ascii();
                self.has_guarded |= is_guarded;
                self.out.write_all(if is_quoted { "\"" } else { "" }.as_bytes())?;
                self.out.write_all(if is_guarded { "'" } else { "" }.as_bytes())?;
                is_quoted
            }
        };
        for run in piece.split_inclusive(|&byte| byte == b'"') {
            self.out.write_all(run)?;
            self.out.write_all(if run.ends_with(b"\"") { "\"" } else { "" }.as_bytes())?;
        }
        let closing = match end {
            End::More => {
                self.open = Some(is_quoted);
                return Ok(());
            }
            End::Field => "\",",
            End::Row => "\"\n",
        };
        self.out.write_all(&closing.as_bytes()[usize::from(!is_quoted)..])
    }
}

fn is_formula(field: &[u8]) -> bool {
    let is_number =
        |text: &[u8]| text.iter().any(u8::is_ascii_digit) && parse_float(text).is_some();
    matches!(field, [b'=' | b'+' | b'-' | b'@', ..]) && !is_number(field)
}
