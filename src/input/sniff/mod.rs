//! Sniffs the dialect of a table from its first rows.
//!
//! A file with one sensible reading is read that way, with a note. A file with two is refused,
//! and the message names the option that chooses between them.

pub mod lists;
mod other_formats;
mod sample;
pub mod separator;
mod warnings;

use anyhow::{Result, bail};
use itertools::Itertools;

use self::sample::Sample;
use super::bad::at_line;
use super::head::{Head, Preamble, Row};
use super::header::{self, Header, Picks, Schema};
use super::options::Format;
use super::plain::Plain;
use super::split::{Field, Separator};
use super::table::{HeaderNames, Table};
use super::weight::{Decimal, is_number};
use super::{Layout, Reading, Weights};
use crate::stream::exit::shown;

pub fn table(
    head: &Head,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Table, Option<Plain>)> {
    let (rows, mut given) = separator::rows_and_given(head, reading, preamble);
    if let Some(note) = konect_note(head, reading) {
        preamble.note(note);
        given = given.or(Some(Separator::Blanks));
    }
    let schema = Schema::of(reading, &rows);
    let options = reading.list();
    let candidates = given.map_or(separator::CANDIDATES.to_vec(), |given| vec![given]);
    let named = header::find(&rows, &candidates, |fields| schema.is_header(fields));
    let named = named.filter(|_| !options.no_header && preamble.is_at_start);
    let separator = match (&named, given) {
        (Some(header), _) => header.separator,
        (None, Some(given)) => given,
        (None, None) => separator::guess(&rows)?,
    };
    let has_header = (options.header || schema.needs_header()) && preamble.is_at_start;
    let first_row = || {
        rows.first().map(|row| Header { index: 0, separator, names: separator.sample(row.text) })
    };
    let has_usual_names = named.is_some();
    let header = named.or_else(|| first_row().filter(|_| has_header));
    let header = header.as_ref().map(|header| (header, rows[header.index]));
    let data = &rows[header.map_or(0, |(header, _)| header.index + 1)..];

    if let (None, Some(name)) = (options.delimiter, separator.describe()) {
        preamble.note(format!("fields are parted by {name}"));
    }
    if let Some((header, row)) = header {
        preamble.skip_header(row, header.index);
    }
    let picked = if rows.is_empty() { None } else { schema.picks(header)? };
    let is_sniffed_blanks =
        given.is_none() && matches!(separator, Separator::TAB | Separator::Blanks);
    let mut table = Table {
        separator: if is_sniffed_blanks { Separator::TAB } else { separator },
        spaces_stand_in: false,
        checks_blanks: is_sniffed_blanks && (header.is_none() || separator == Separator::Blanks),
        picks: picked.unwrap_or([Some(0), Some(1), Some(2), Some(3)]),
        forbids_weights: false,
        header: header.and_then(|(header, _)| HeaderNames::of(&header.names, has_usual_names)),
        has_tabs: 2 * data.iter().filter(|row| row.text.contains(&b'\t')).count() >= data.len(),
        most_fields: usize::MAX,
        decimal: Decimal::Point,
    };
    table.spaces_stand_in =
        table.separator == Separator::TAB && !has_spaced_names(data, table.picks);
    let cells = data.iter().map(|row| table.separator_of(row.text).sample(row.text)).collect_vec();

    let sample = Sample { rows: data, cells: &cells, picks: table.picks };
    if reading.options.format == Format::Auto && picked.is_none() {
        sample.check_format(table.separator, preamble)?;
    }
    let is_chosen = reading.options.table.columns.is_some();
    if header.is_none() && !options.no_header && preamble.is_at_start {
        sample.refuse_unknown_header(&schema)?;
        if !is_chosen {
            sample.refuse_header_in_comment(head, table.separator, &schema)?;
        }
    }
    sample.refuse_broken_lines()?;
    sample.note_rows_in_comments(head, separator, preamble);
    if let Some((header, row)) = header.filter(|_| !is_chosen) {
        sample.refuse_row_names(header, row.line)?;
        let narrowest = cells.iter().map(Vec::len).min().unwrap_or(0);
        table.most_fields = match (separator, reading.layout) {
            (Separator::COMMA, _) => header.names.len(),
            (Separator::Blanks, Layout::Graph) => header.names.len().max(narrowest),
            _ => usize::MAX,
        };
    }
    if reading.layout == Layout::Graph {
        sniff_weights(&mut table, picked.is_some(), header, &sample, reading)?;
    }
    table.decimal = decimal(&table, &sample, reading);
    let plain = plain(&table, &sample).filter(|_| reading.layout == Layout::Graph);
    Ok((table, plain))
}

/// KONECT's first line, such as `% sym unweighted`, says that any blanks part the fields.
fn konect_note(head: &Head, reading: &Reading) -> Option<&'static str> {
    let first = head.lines().next()?.strip_prefix(b"%")?;
    Some(match &*Separator::Blanks.split(first).next()?.text {
        b"sym" if !reading.options.undirected => {
            "a KONECT file that lists each edge once; --undirected adds the reverses"
        }
        b"bip" => "a bipartite KONECT file; a number that both sides use is read as one node",
        b"sym" | b"asym" => "a KONECT file",
        _ => return None,
    })
}

fn has_spaced_names(rows: &[Row], picks: Picks) -> bool {
    rows.iter().filter(|row| row.text.contains(&b'\t')).any(|row| {
        let fields = Separator::TAB.sample(row.text);
        picks[..2].iter().filter_map(|&pick| fields.get(pick?)).any(Field::has_space)
    })
}

fn sniff_weights(
    table: &mut Table,
    is_picked: bool,
    header: Option<(&Header, Row)>,
    sample: &Sample,
    reading: &Reading,
) -> Result<()> {
    table.picks[3] = None;
    if !is_picked && sample.column(2).all(<[u8]>::is_empty) {
        table.picks[2] = None;
        table.forbids_weights = reading.is_weighted();
    }
    if !reading.is_weighted() || table.picks[2].is_some() || sample.rows.is_empty() {
        return Ok(());
    }
    if let (Some((header, row)), None) = (header, &reading.options.table.columns) {
        let widest = sample.cells.iter().map(Vec::len).max().unwrap_or(0);
        let could_be_weights = |&column: &usize| {
            !table.picks.contains(&Some(column)) && sample.column(column).any(is_number)
        };
        if let Some(column) = (0..widest).find(could_be_weights) {
            let name = header.names.get(column);
            let name = name.map_or(format!("{}", column + 1), |name| shown(&name.text));
            bail!(at_line(
                row.line,
                format!("column {name} may hold the weights; take it or leave it with --columns")
            ));
        }
    }
    if reading.weights == Weights::Required {
        bail!(at_line(sample.rows[0].line, "there is no weight column, and this job needs one"));
    }
    Ok(())
}

fn decimal(table: &Table, sample: &Sample, reading: &Reading) -> Decimal {
    Decimal::chosen(&reading.options.table).unwrap_or_else(|| match table.picks[2] {
        Some(column) if table.separator == Separator::SEMICOLON => {
            Decimal::shown_by(&sample.column(column).collect_vec())
        }
        _ => Decimal::Point,
    })
}

/// Sets up the fast path, taking the last row of the sample as typical.
fn plain(table: &Table, &Sample { rows, cells, .. }: &Sample) -> Option<Plain> {
    let (text, fields) = (rows.last()?.text, cells.last()?.len());
    let separator = match table.separator_of(text) {
        Separator::Byte(byte) => byte,
        _ if text.contains(&b'\t') => b'\t',
        _ => b' ',
    };
    let has_spaces = table.separator_of(text) != Separator::Blanks
        && cells.iter().flatten().any(Field::has_space);
    let holds_picks = table.picks.iter().flatten().all(|&pick| pick < fields);
    let is_sound = holds_picks
        && fields >= 2
        && fields <= table.most_fields
        && !(table.forbids_weights && fields > 2);
    is_sound.then_some(Plain { separator, fields, has_spaces })
}
