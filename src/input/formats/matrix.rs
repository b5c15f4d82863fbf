//! Reads adjacency matrices, which are square tables, with or without labels.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, bail};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::base::Put;
use crate::base::error::shown;
use crate::graph::id;
use crate::input::bad::at_line;
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::parsed::Parsed;
use crate::input::sniff::separator::{self, rows_and_given};
use crate::input::values::split::{Field, Separator};
use crate::input::values::weight::Decimal;
use crate::input::{Cause, Reading, Weights};

const MOST_COLUMNS: usize = 100_000;

#[derive(Serialize, Deserialize)]
pub struct Matrix {
    separator: Separator,
    decimal: Decimal,
    pub labels: Vec<Vec<u8>>,
    rows_have_labels: bool,
    /// A row's position names its node, so one thread reads the rows, in order.
    #[serde(skip)]
    next_row: AtomicUsize,
}

fn cells(separator: Separator, line: &[u8]) -> Vec<Field<'_>> {
    let mut cells = separator.split(line).take(MOST_COLUMNS + 2).collect_vec();
    cells.truncate(cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// The number of cells in a row. Trailing empty cells count only up to `expected`.
fn width(separator: Separator, line: &[u8], filled: usize, expected: usize) -> usize {
    if filled >= expected { filled } else { separator.split(line).take(expected).count() }
}

impl Matrix {
    pub fn sniff(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        let (mut rows, given) = rows_and_given(head, reading, preamble);
        let separator = given.map_or_else(|| separator::guess(&rows), Ok)?;
        let decimal = Decimal::chosen(&reading.options).unwrap_or(match separator {
            Separator::SEMICOLON => Decimal::Either { vague_points: true, vague_commas: false },
            _ => Decimal::Point,
        });
        let has_empty_corner =
            |row: &Row| cells(separator, row.text).first().is_some_and(|cell| cell.text.is_empty());
        let titles = rows.iter().position(|row| cells(separator, row.text).len() > 1);
        let titles = titles.filter(|&at| has_empty_corner(&rows[at])).unwrap_or(0);
        rows.drain(..titles);
        let [first, second] =
            [0, 1].map(|row| rows.get(row).map_or(Vec::new(), |row| cells(separator, row.text)));
        let line = rows.first().map_or(1, |row| row.line);
        let is_label = |cell: &Field| decimal.read(&cell.text, "cell", Weights::Required).is_err();
        let has_header = !reading.options.no_header
            && (reading.options.header
                || first.iter().any(is_label)
                || second.len() == first.len() + 1);
        if first.len() > MOST_COLUMNS {
            bail!(at_line(line, format!("the matrix has more than {MOST_COLUMNS} columns")));
        }
        let mut labels = (1..=first.len()).map(|number| number.to_bytes()).collect_vec();
        let mut rows_have_labels = false;
        if has_header && !first.is_empty() {
            let second_width =
                rows.get(1).map_or(0, |row| width(separator, row.text, second.len(), first.len()));
            // A table with a corner cell has as many rows as columns, header and labels included.
            let has_corner = first[0].text.is_empty()
                || (second_width == first.len()
                    && (is_label(&second[0])
                        || first.get(1).is_some_and(|label| {
                            label.text == second[0].text && rows.len() <= first.len()
                        })));
            labels =
                first[usize::from(has_corner)..].iter().map(|label| label.text.to_vec()).collect();
            rows_have_labels = second_width > labels.len();
            labels
                .iter()
                .try_for_each(|label| id::check(label, "label"))
                .map_err(|cause| at_line(line, cause))?;
            if let Some(label) = labels.iter().duplicates().next() {
                bail!(at_line(
                    line,
                    format!(
                        "the first row should label the columns, but has {} twice",
                        shown(label)
                    )
                ));
            }
            preamble.skip_header(rows[0], titles);
        }
        Ok(Self { separator, decimal, labels, rows_have_labels, next_row: AtomicUsize::new(0) })
    }

    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        let cells = cells(self.separator, line);
        let Some(first) = cells.first() else {
            return Ok(());
        };
        parsed.entries += 1;
        let size = self.labels.len();
        let row = self.next_row.fetch_add(1, Ordering::Relaxed);
        let source = self.labels.get(row).ok_or_else(|| {
            format!("the matrix is not square: it has {size} columns but more rows")
        })?;
        if self.rows_have_labels && *first.text != **source {
            return Err(format!(
                "rows must come in the order of the columns, so {} should be {}",
                shown(&first.text),
                shown(source)
            ));
        }
        // Without labels, a row of empty cells could not be told from a blank line.
        let count = match self.rows_have_labels {
            true => width(self.separator, line, cells.len(), size + 1) - 1,
            false => cells.len(),
        };
        if count != size {
            return Err(format!("the row has {count} cells, but the matrix has {size} columns"));
        }
        let cells = &cells[usize::from(self.rows_have_labels)..];
        let is_said = |(cell, _): &(&Field, _)| !self.rows_have_labels || !cell.text.is_empty();
        for (cell, target) in cells.iter().zip(&self.labels).filter(is_said) {
            let weight = self.decimal.read(&cell.text, "cell", reading.weights)?;
            if weight != 0.0 {
                parsed.push_edge(source, target, reading.is_weighted().then_some(weight));
            }
        }
        Ok(())
    }
}
