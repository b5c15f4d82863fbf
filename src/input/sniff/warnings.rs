//! Refuses or warns of tables that would probably not be read as their author meant.

use anyhow::{Result, bail};
use itertools::Itertools;

use super::sample::Sample;
use crate::input::bad::at_line;
use crate::input::head::{Head, Preamble, Row};
use crate::input::header::{Header, Schema, is_weight_name};
use crate::input::split::{Field, Separator, closes_quote};
use crate::input::weight::is_number;
use crate::stream::Put;
use crate::stream::exit::shown;

/// A first row like `a b` is taken for an edge unless at least this many rows of numbers follow.
const ROWS_UNDER_LETTERS: usize = 20;
const MOST_LINES_IN_A_CELL: usize = 20;

impl Sample<'_> {
    pub fn refuse_unknown_header(&self, schema: &Schema) -> Result<()> {
        let [first, rest @ ..] = self.cells else {
            return Ok(());
        };
        let has_no_numbers = !first.iter().any(|field| is_number(&field.text));
        let names_columns = first.iter().skip(2).any(|field| is_weight_name(&field.text))
            || schema.is_partial_header(first);
        let stands_apart = has_no_numbers || rest.iter().all(|row| row.len() != first.len());
        if (has_no_numbers && names_columns)
            || (stands_apart && self.has_words_above_numbers(first, rest))
        {
            bail!(at_line(
                self.rows[0].line,
                format!(
                    "{} looks like a header or a title, but not with the usual column names; give --header, with --columns if need be, or --no-header",
                    shown(self.rows[0].text)
                )
            ));
        }
        Ok(())
    }

    fn has_words_above_numbers(&self, first: &[Field], rest: &[Vec<Field>]) -> bool {
        let ids = |row: &[Field]| {
            let picked = self.picks[..2].iter().filter_map(|&pick| row.get(pick?));
            picked.map(|id| String::from_utf8_lossy(&id.text).to_lowercase()).collect_vec()
        };
        let names = ids(first);
        let takes_letters =
            rest.len() >= ROWS_UNDER_LETTERS || names == ["u", "v"] || names == ["i", "j"];
        let is_word = |id: &String| {
            (takes_letters || id.chars().count() > 1)
                && id.contains(char::is_alphabetic)
                && !is_number(id.as_bytes())
        };
        rest.len() >= 2
            && names.len() == 2
            && names.iter().all(is_word)
            && rest.iter().all(|row| ids(row).iter().all(|id| is_number(id.as_bytes())))
    }

    /// R writes each row's name before it, and no name above that column.
    pub fn refuse_row_names(&self, header: &Header, line: u64) -> Result<()> {
        let is_counted =
            self.rows.len() > 1 && self.column(0).zip(1_u64..).all(|(id, at)| id == at.to_bytes());
        if self.width() == Some(header.names.len() + 1)
            && !self.column(header.names.len()).all(<[u8]>::is_empty)
            && (is_counted || header.names.iter().all(|name| name.was_quoted))
        {
            bail!(at_line(
                line,
                "each row has one field more than the header, which may be the row's number; give --columns by number"
            ));
        }
        Ok(())
    }

    /// A spreadsheet heads its row numbers with `#`, which makes the header a comment.
    pub fn refuse_header_in_comment(
        &self,
        head: &Head,
        separator: Separator,
        schema: &Schema,
    ) -> Result<()> {
        let above = self.rows.first().map_or(0, |row| row.line as usize - 1);
        let names = separator.sample(head.lines().take(above).last().unwrap_or_default());
        if names.first().is_some_and(|name| *name.text == *b"#")
            && self.width() == Some(names.len())
            && schema.is_header(&names)
        {
            bail!(at_line(
                above as u64,
                "this comment looks like a header above row numbers; give --columns by number"
            ));
        }
        Ok(())
    }

    /// Warns of a comment that may be data, such as a row that opens with a hashtag or `#N/A`.
    pub fn note_rows_in_comments(
        &self,
        head: &Head,
        separator: Separator,
        preamble: &mut Preamble,
    ) {
        let width = self.width();
        let is_like_a_row = |&(text, _): &(&[u8], u64)| {
            matches!(text, [b'#' | b'%', next, ..] if next.is_ascii_alphanumeric())
                && Some(separator.split(text).count()) == width
        };
        // Before the first row, a line like `#from to` is an ordinary comment.
        let first = head.all_rows().next().map_or(0, |row| row.line as usize);
        let mut data = head.lines().zip(1..).skip(first);
        if let Some((_, line)) = data.find(is_like_a_row) {
            preamble.note(format!("line {line} is a comment, though it looks like a row"));
        }
    }

    /// A spreadsheet saves a cell of several lines in quotes, across as many lines of the file.
    pub fn refuse_broken_lines(&self) -> Result<()> {
        let closes = |row: &Row| closes_quote(row.text);
        for (at, (row, cells)) in self.rows.iter().zip(self.cells).enumerate() {
            if row.text.contains(&b'\t')
                && cells.last().is_some_and(Field::has_open_quote)
                && self.rows[at + 1..].iter().take(MOST_LINES_IN_A_CELL).any(closes)
            {
                bail!(at_line(
                    row.line,
                    "a quoted field goes on in the next line, but a record must be one line"
                ));
            }
        }
        Ok(())
    }
}
