//! Files that could be read as an edge list, but probably not as their author meant.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::input::form::at_line;
use crate::input::head::Row;
use crate::input::header::{Schema, is_weight_name};
use crate::input::split::{Field, Separator};
use crate::input::table::Picks;
use crate::input::weight::is_number;
use crate::stream::exit::shown;

/// The first rows of data, and their fields.
pub struct Sample<'a> {
    pub rows: &'a [Row<'a>],
    pub cells: &'a [Vec<Field<'a>>],
    pub picks: Picks,
}

impl Sample<'_> {
    pub fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().filter_map(move |row| Some(&*row.get(column)?.text))
    }

    pub fn refuse_adjacency_lists(&self, separator: Separator) -> Result<()> {
        let is_marked = |row: &Row| {
            let words = Separator::Blanks.sample(row.text);
            let is_colon = |word: &Field| word.text.ends_with(b":") && !word.was_quoted;
            !row.text.contains(&b'\t')
                && words
                    .iter()
                    .take(4)
                    .take_while(|word| !word.text.starts_with(b"{"))
                    .enumerate()
                    .any(|(at, word)| is_colon(word) || (at == 1 && *word.text == *b"->"))
        };
        let marked = self.rows.iter().filter(|row| is_marked(row)).count();
        let lengths: Option<Vec<usize>> =
            self.cells.iter().map(|row| list_length(row.get(1))).collect();
        let has_lists = separator.describe().is_none()
            && lengths.is_some_and(|lengths| {
                lengths.iter().any(|&length| length > 1) && !lengths.iter().all_equal()
            });
        if has_lists || 2 * marked > self.rows.len() {
            bail!(at_line(
                self.rows[0].line,
                "this looks like adjacency lists; give --format adjacency, or --format edges if each line is one edge"
            ));
        }
        Ok(())
    }

    pub fn refuse_unknown_header(&self, schema: &Schema) -> Result<()> {
        let [first, rest @ ..] = self.cells else {
            return Ok(());
        };
        let ids = |row: &[Field]| {
            self.picks[..2]
                .iter()
                .filter_map(|&pick| Some(row.get(pick?)?.text.to_vec()))
                .collect_vec()
        };
        let is_word =
            |id: &Vec<u8>| id.len() > 1 && id.iter().any(u8::is_ascii_alphabetic) && !is_number(id);
        let words_above_numbers = rest.len() >= 2
            && ids(first).len() == 2
            && ids(first).iter().all(is_word)
            && rest.iter().all(|row| ids(row).iter().all(|id| is_number(id)));
        let names_weights = first.iter().skip(2).any(|field| is_weight_name(&field.text));
        let has_no_numbers = !first.iter().any(|field| is_number(&field.text));
        if has_no_numbers
            && (words_above_numbers || names_weights || schema.is_partial_header(first))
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

    /// A spreadsheet saves a cell of two lines in quotes, across two lines of the file.
    pub fn refuse_broken_lines(&self) -> Result<()> {
        for (row, (cells, next)) in self.rows.iter().zip(self.cells.iter().tuple_windows()) {
            let closes = |field: &Field| {
                !field.was_quoted && field.text.ends_with(b"\"") && !field.text.starts_with(b"\"")
            };
            if row.text.contains(&b'\t')
                && cells.last().is_some_and(Field::has_open_quote)
                && next.first().is_some_and(closes)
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

/// How many ids a field holds as a comma list, or `None` if its spaces show it to be a name.
fn list_length(field: Option<&Field>) -> Option<usize> {
    match field {
        Some(field) if field.was_quoted || !field.text.contains(&b',') => {
            Some(usize::from(!field.text.is_empty()))
        }
        Some(field) => {
            let members = Separator::COMMA.sample(&field.text);
            (!field.has_space() || members.iter().any(|member| member.was_quoted))
                .then_some(members.len())
        }
        None => Some(0),
    }
}
