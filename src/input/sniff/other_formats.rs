//! Spots files that could be read as an edge list, but are probably in another format.

use anyhow::{Result, bail};
use itertools::Itertools;

use super::lists::have_glued_colons;
use super::sample::Sample;
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::files::head::{Preamble, Row};
use crate::input::values::split::{Field, Separator, trim};
use crate::input::values::weight::is_number;

impl Sample<'_> {
    pub fn check_format(&self, separator: Separator, preamble: &mut Preamble) -> Result<()> {
        let Some(first) = self.rows.first() else {
            return Ok(());
        };
        let lengths = self.list_lengths().filter(|_| separator.describe().is_none());
        let advice = if lengths.as_ref().is_some_and(|lengths| !lengths.iter().all_equal())
            || self.has_marked_keys()
        {
            "this looks like adjacency lists; give --format adjacency".to_owned()
        } else if self.is_matrix() {
            "this looks like an adjacency matrix; give --format matrix".to_owned()
        } else if self.rows.iter().all(is_tuple) {
            "each row stands in brackets; remove them".to_owned()
        } else if let Some(mark) = self.mark_between_ids() {
            format!("{} stands between the ids of each row; give --columns 1,3", shown(mark))
        } else {
            if self.has_ragged_numbers() {
                let evidence =
                    "the rows are numbers, some more than others, and each is read as one edge";
                preamble.warn(first.line, evidence, "give --format adjacency for lists, --format metis for METIS, or --format edges");
            } else if lengths.is_some() {
                preamble.note("each line is read as one edge; --format adjacency reads lists");
            }
            return Ok(());
        };
        bail!(at_line(first.line, advice + ", or --format edges to read it as it is"))
    }

    /// The lengths of the second fields, if they could be comma lists and one has several ids.
    fn list_lengths(&self) -> Option<Vec<usize>> {
        let lengths: Vec<usize> =
            self.cells.iter().map(|row| list_length(row.get(1))).collect::<Option<_>>()?;
        // In a table of three or more columns, a comma in a few rows is part of a name.
        let fewest = if self.width() > Some(2) { lengths.len() / 2 } else { 0 };
        (lengths.iter().filter(|&&length| length > 1).count() > fewest).then_some(lengths)
    }

    fn has_marked_keys(&self) -> bool {
        2 * self.rows.iter().filter(|row| has_mark(row)).count() > self.rows.len()
            || (self.width().is_none() && have_glued_colons(self.rows))
    }

    fn has_ragged_numbers(&self) -> bool {
        !self
            .cells
            .iter()
            .map(|row| row.iter().filter(|cell| !cell.text.is_empty()).count())
            .all_equal()
            && self.widths()[1] > 2
            && self.cells.iter().flatten().all(|cell| cell.text.iter().all(u8::is_ascii_digit))
    }

    fn is_matrix(&self) -> bool {
        // The sample holds only the first rows of a large matrix.
        let is_square =
            |width| width > 3 && (self.cells.len() == width || width > self.cells.len().max(32));
        let cells = || self.cells.iter().flatten();
        let is_zero = |text: &[u8]| text.iter().all(|byte| b"0.".contains(byte));
        self.width().is_some_and(is_square)
            && cells().all(|cell| is_number(&cell.text))
            && (cells().all(|cell| matches!(*cell.text, [b'0' | b'1']))
                || self.cells.iter().enumerate().all(|(at, row)| is_zero(&row[at].text)))
    }

    /// Finds a mark that stands between the ids of every row, as in `a -- b` or `a | b`.
    fn mark_between_ids(&self) -> Option<&[u8]> {
        let mark = self.column(1).next()?;
        let has_mark = |row: &Vec<Field>| matches!(&row[..], [_, second, _, ..] if *second.text == *mark && !second.was_quoted);
        let is_mark = !mark.is_empty()
            && (mark.len() > 1 || self.rows.len() > 1)
            && mark.iter().all(|byte| b"-=<>|".contains(byte));
        (is_mark && self.cells.iter().all(has_mark)).then_some(mark)
    }
}

fn has_mark(row: &Row) -> bool {
    let is_colon = |word: &Field| word.text.ends_with(b":") && !word.was_quoted;
    !row.text.contains(&b'\t')
        && Separator::Blanks
            .split(row.text)
            .take(4)
            .take_while(|word| !word.text.starts_with(b"{"))
            .enumerate()
            .any(|(at, word)| is_colon(&word) || (at == 1 && *word.text == *b"->"))
}

/// Whether the row is one tuple, like `(1, 2)`, and not two cells of a grid, like `(1, 2)⇥(1, 3)`.
fn is_tuple(row: &Row) -> bool {
    let text = trim(row.text);
    match text.strip_suffix(b",").unwrap_or(text) {
        [b'(', inside @ .., b')'] | [b'[', inside @ .., b']'] => {
            inside.contains(&b',') && !inside.iter().any(|byte| b"([".contains(byte))
        }
        _ => false,
    }
}

/// How many ids a field holds as a comma list, or `None` if it is a name like `Lee, Ann` or `Elm,_Ohio`.
fn list_length(field: Option<&Field>) -> Option<usize> {
    match field {
        Some(field) if field.was_quoted || !field.text.contains(&b',') => {
            Some(usize::from(!field.text.is_empty()))
        }
        Some(field) => {
            let members = Separator::COMMA.sample(&field.text);
            let is_list = !(field.has_space() || field.text.windows(2).any(|pair| pair == b",_"))
                || members.iter().any(|member| member.was_quoted)
                || members.iter().all(|member| is_number(&member.text));
            is_list.then_some(members.len())
        }
        None => Some(0),
    }
}
