//! A finished result as CSV, with a header and the quoting of RFC 4180.

use std::io::{self, BufRead, Read, Write};

use anyhow::Result;
use itertools::Itertools;

use crate::base::number::parse_float;
use crate::input::list_members;
use crate::table::{Column, Form, Schema};

/// A line longer than this must end in a list, and the rest is streamed in pieces.
const LONGEST_HELD: u64 = 1 << 20;

pub struct Csv<'a> {
    pub schema: &'a Schema,
    pub guards_formulas: bool,
}

impl Csv<'_> {
    /// Returns whether any id was changed so that a spreadsheet will not run it.
    pub fn write(&self, mut rows: impl BufRead, out: &mut impl Write) -> Result<bool> {
        let (mut line, mut has_guarded) = (Vec::new(), false);
        let mut read = |line: &mut Vec<u8>| {
            line.clear();
            let is_long =
                rows.by_ref().take(LONGEST_HELD).read_until(b'\n', line)? as u64 == LONGEST_HELD;
            anyhow::Ok(line.pop_if(|end| *end == b'\n').is_none() && is_long)
        };
        writeln!(out, "{}", self.schema.columns.iter().map(Column::name).join(","))?;
        let has_quoted_keys = self.schema.form == Form::KeyedLists;
        loop {
            let mut goes_on = read(&mut line)?;
            if line.is_empty() {
                return Ok(has_guarded);
            }
            let mut fields = line.split(|&byte| byte == b'\t').enumerate().peekable();
            let mut is_quoted = false;
            while let Some((column, field)) = fields.next() {
                let key = (column == 0 && has_quoted_keys && field.starts_with(b"\""))
                    .then(|| list_members(field).next());
                let field = key.as_ref().and_then(Option::as_deref).unwrap_or(field);
                let is_last = fields.peek().is_none();
                let is_guarded = self.guards_formulas && is_formula(field);
                is_quoted = (is_last && goes_on)
                    || field.iter().any(|byte| b",\"".contains(byte))
                    || field != field.trim_ascii();
                has_guarded |= is_guarded;
                out.write_all(if is_quoted { "\"" } else { "" }.as_bytes())?;
                out.write_all(if is_guarded { "'" } else { "" }.as_bytes())?;
                put_doubling_quotes(field, out)?;
                if !is_last {
                    out.write_all(if is_quoted { "\"," } else { "," }.as_bytes())?;
                }
            }
            while goes_on {
                goes_on = read(&mut line)?;
                put_doubling_quotes(&line, out)?;
            }
            out.write_all(if is_quoted { "\"\n" } else { "\n" }.as_bytes())?;
        }
    }
}

fn is_formula(field: &[u8]) -> bool {
    let is_number = field.iter().any(u8::is_ascii_digit) && parse_float(field).is_some();
    matches!(field, [b'=' | b'+' | b'-' | b'@', ..]) && !is_number
}

fn put_doubling_quotes(text: &[u8], out: &mut impl Write) -> io::Result<()> {
    text.split_inclusive(|&byte| byte == b'"').try_for_each(|run| {
        out.write_all(run)?;
        out.write_all(if run.ends_with(b"\"") { "\"" } else { "" }.as_bytes())
    })
}
