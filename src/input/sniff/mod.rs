//! Sniffs the dialect of a table from its first rows.
//!
//! A file with one sensible reading is read that way, with a note. A file that is probably being
//! misread gets a warning, and an ambiguous one is refused. Both messages name the option that
//! resolves the doubt.

mod columns;
pub mod foreign;
pub mod lists;
mod other_formats;
mod pairs;
mod sample;
pub mod separator;
mod warnings;

use anyhow::{Result, bail};
use itertools::Itertools;

use self::columns::Names;
pub use self::pairs::spelling;
use self::sample::Sample;
pub use self::warnings::{NO_COMMENTS, like_a_row};
use super::columns::further::Further;
use super::columns::header::{self, Header, Picks, Schema};
use super::files::head::{Head, Preamble, Row};
use super::formats::plain::Plain;
use super::formats::table::{HeaderNames, Table};
use super::options::Format;
use super::values::split::{Field, Separator, is_glued_comment};
use super::values::weight::{Decimal, currency};
use super::{Layout, Reading, Weights};
use crate::base::error::shown;
use crate::base::time::Time;

pub fn table(
    head: &Head,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Table, Option<Plain>)> {
    let (rows, given) = separator::rows_and_given(head, reading, preamble);
    let given = given.or(konect(head, reading, preamble).then_some(Separator::Blanks));
    let (schema, options) = (Schema::of(reading, &rows, &preamble.folders), &reading.options);
    let mut cells = Vec::new();
    let (header, separator, has_usual_names) =
        find_header(head, (&rows, &mut cells), given, &schema, reading, preamble)?;
    let (own, line) = header.as_ref().map_or((&[][..], 0), |(names, row)| (names, row.line));
    let data = &rows[rows.partition_point(|row| row.line <= line)..];
    if let (None, Some(name)) = (reading.delimiter, separator.describe()) {
        preamble.notes.insert(0, format!("fields are separated by {name}"));
    }
    preamble.view.delimiter = separator
        .describe()
        .or(Some(if separator == Separator::TAB { "tabs" } else { "spaces" }.to_owned()));

    let has_quotes = !options.no_quotes;
    if has_quotes && cells.len() == rows.len() {
        cells.drain(..rows.len() - data.len());
    } else {
        let fields = data.iter().map(|row| separator.split(row.text).with_quotes(has_quotes));
        cells = fields.map(|fields| fields.take(4096).collect()).collect();
    }
    let folders = preamble.folders.after(own.len().max(Sample::of(data, &cells).widths()[1]));
    let header = Names { names: &folders.named_after(own), own, line: line.max(1) };
    let sample = Sample { folders: Some(&folders), ..Sample::of(data, &cells) };
    sample.show(header.names, preamble);
    let picked = if rows.is_empty() {
        None
    } else {
        columns::pick(header, &sample, &schema, reading, preamble)?
    };
    let is_sniffed_blanks =
        given.is_none() && matches!(separator, Separator::TAB | Separator::Blanks);
    let mut table = Table {
        separator: if is_sniffed_blanks { Separator::TAB } else { separator },
        checks_blanks: is_sniffed_blanks && (own.is_empty() || separator == Separator::Blanks),
        header: HeaderNames::of(own, has_usual_names),
        has_tabs: 2 * data.iter().filter(|row| row.text.contains(&b'\t')).count() >= data.len(),
        has_quotes,
        // The first columns are always the file's own, even if its rows lack them.
        folders: folders.after(if picked.is_some() { folders.first } else { folders.first.max(4) }),
        ..Table::converted(picked.unwrap_or([Some(0), Some(1), Some(2), Some(3)]), Decimal::Point)
    };
    table.spaces_stand_in = table.separator == Separator::TAB
        && !has_spaced_names(data, table.picks)
        && (separator == Separator::Blanks
            || !table.picks[..2]
                .iter()
                .flatten()
                .any(|&end| picked.is_some() && folders.value(end).is_some()));
    for (row, cells) in data.iter().zip(&mut cells) {
        if table.separator_of(row.text) != separator {
            *cells = table.split(row.text).take(4096).collect();
        }
    }
    let sample = Sample { folders: Some(&folders), ..Sample::of(data, &cells) };
    table.widths = sample.widths();
    table.has_dictionaries = table.picks[2] == Some(2)
        && separator.describe().is_none()
        && !data.is_empty()
        && data
            .iter()
            .all(|row| separator::dictionary(table.separator_of(row.text), row.text).is_some());

    if reading.format == Format::Auto && picked.is_none() {
        sample.check_format(table.separator, preamble)?;
    }
    if let Some((role, name)) = schema.end_in_folders().filter(|_| picked.is_none()) {
        let name = String::from_utf8_lossy(&name.text);
        let evidence = format!(
            "the ends are taken from the file, though a folder's name has the column {name}"
        );
        let ends = if role == 0 { format!("{name},1") } else { format!("1,{name}") };
        preamble.warn(
            sample.first_line,
            evidence,
            &format!("give --columns {ends}, or --columns 1,2"),
        );
    }
    if has_quotes {
        sample.refuse_broken_lines()?;
    }
    if !own.is_empty() && reading.columns.is_none() {
        sample.refuse_row_names(header)?;
        table.most_fields = match (separator, reading.layout) {
            (Separator::COMMA, _) => own.len(),
            (Separator::Blanks, Layout::Graph) => own.len().max(table.widths[0]),
            _ => usize::MAX,
        };
    }
    let is_empty = |column: usize| {
        cells.iter().all(|row: &Vec<Field>| row.get(column).is_none_or(|cell| cell.text.is_empty()))
    };
    let is_absent = |column: usize| picked.is_none() && is_empty(column);
    if reading.layout == Layout::Graph {
        table.picks =
            [table.picks[0], table.picks[1], table.picks[2].filter(|_| !is_absent(2)), None];
        columns::find_weights(&mut table.picks, header, &sample, reading, preamble)?;
        let has_room = picked.is_none() || (own.len() == 2 && reading.columns.is_none());
        table.forbids_weights =
            has_room && is_empty(2) && table.picks[2].is_none() && reading.is_weighted();
    } else if reading.layout == (Layout::Purchases { year: None }) && is_absent(3) {
        table.picks[3] = None;
    }
    sniff_amounts(&mut table, &sample, reading);
    table.further = Further::of(header.names, header.names.len().max(table.widths[1]), reading)?;
    if own.is_empty() && preamble.is_at_start && sample.first_line > 1 {
        sample.warn_of_comments_above(head, &table, reading, preamble);
    }
    sample.warn(header, table.picks, reading, preamble);
    if table.has_dictionaries {
        preamble.note("NetworkX's edge list");
    }
    sample.show_picks(table.picks, reading, preamble);
    let is_simple =
        reading.layout == Layout::Graph && !table.has_dictionaries && table.may_be_plain(reading);
    let plain = plain(&table, &sample).filter(|_| is_simple);
    Ok((table, plain))
}

type Found<'a> = Option<(Vec<Field<'a>>, Row<'a>)>;

/// The header's names and row, the separator, and whether the names are the usual ones. The
/// preamble is moved past the header, or past the comments before the first row. If the rows had to
/// be split for this, their `cells` are filled in.
fn find_header<'a>(
    head: &'a Head,
    (rows, cells): (&[Row<'a>], &mut Vec<Vec<Field<'a>>>),
    given: Option<Separator>,
    schema: &Schema,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Found<'a>, Separator, bool)> {
    let (options, candidates) =
        (&reading.options, given.map_or(separator::CANDIDATES.to_vec(), |given| vec![given]));
    let may_have_header = !options.no_header && preamble.is_at_start;
    let find = |rows: &[Row<'a>]| {
        header::find(rows, &candidates, |fields| schema.is_header(fields))
            .filter(|_| may_have_header)
    };
    // Spaces can make usual names of `From Station⇥To Station`, but there the tabs cut every line.
    let is_outdone = |header: &Header| {
        let rows = &rows[header.index..];
        given.is_none()
            && header.separator == Separator::Blanks
            && separator::guess(rows).is_ok_and(|other| {
                other != Separator::Blanks && separator::rows_parted_by(other, rows) == rows.len()
            })
    };
    let mut found = find(rows);
    if let Some(Header { index, .. }) = found.take_if(|header| is_outdone(header))
        && index > 0
    {
        let separator = separator::guess(&rows[index..])?;
        found = Some(Header { index, separator, names: separator.sample(rows[index].text) });
    }
    if let Some(Header { index, separator, names }) = found {
        if rows[..index].iter().any(|row| {
            separator.split(row.text).filter(|cell| !cell.text.is_empty()).count() == names.len()
        }) {
            let evidence = format!(
                "the {index} lines above the header {} are skipped as a title, but they look like edges",
                shown(rows[index].text)
            );
            preamble.warn(rows[0].line, evidence, "give --no-header if they are");
        }
        preamble.skip_header(rows[index], index);
        return Ok((Some((names, rows[index])), separator, true));
    }
    let above = rows.first().map_or(usize::MAX, |row| row.line as usize - 1);
    let comments = head.lines().zip(1..).take(above).filter(|(text, _)| text.len() > 1);
    let comments = comments
        .map(|(text, line)| Row {
            line,
            text: &text[text.iter().take_while(|byte| b"#% ".contains(byte)).count()..],
        })
        .collect_vec();
    for &row in comments.iter().filter(|_| schema.needs_header()) {
        if let Some(Header { separator, names, .. }) = find(&[row]) {
            preamble.skip_header(row, 0);
            preamble.lines = if rows.is_empty() { row.line } else { above as u64 };
            return Ok((
                Some((names, row)),
                given.map_or_else(|| separator::guess(rows), Ok).unwrap_or(separator),
                true,
            ));
        }
    }
    let separator = given.map_or_else(|| separator::guess(rows), Ok)?;
    let [first, rest @ ..] = rows else {
        let is_like_a_row = |text: &[u8]| {
            is_glued_comment(text)
                && candidates.iter().any(|separator| separator.split(text).count() > 1)
        };
        if head.lines().any(is_like_a_row)
            && head.lines().all(|text| text.is_empty() || is_like_a_row(text))
        {
            preamble.warn(1, "every line is a comment, though each looks like a row", NO_COMMENTS);
        }
        return Ok((None, separator, false));
    };
    *cells = rows.iter().map(|row| separator.sample(row.text)).collect();
    let folders = preamble.folders.after(cells[0].len());
    let below = Sample { folders: Some(&folders), ..Sample::of(rest, &cells[1..]) };
    let is_header = schema.needs_header()
        || (separator::dictionary(separator, first.text).is_none()
            && columns::is_header(&cells[0], &below, schema, reading));
    if let Some(&row) = comments.last().filter(|_| may_have_header && !is_header)
        && let Some(names) =
            columns::in_comment(row, separator, &Sample::of(rows, cells), schema, reading, preamble)
    {
        preamble.skip_header(row, 0);
        preamble.lines = above as u64;
        return Ok((Some((names, row)), separator, false));
    } else if may_have_header && (options.header || is_header) {
        preamble.skip_header(*first, 0);
        return Ok((Some((cells[0].clone(), *first)), separator, false));
    }
    if preamble.is_at_start {
        preamble.lines = first.line - 1;
    }
    Ok((None, separator, false))
}

/// Picks the columns of a JSON or Parquet file, which always has names, in the job's order.
pub fn named_columns(
    names: Vec<Vec<u8>>,
    rows: Vec<Vec<Vec<u8>>>,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<Table> {
    let fields = |cells: Vec<Vec<u8>>| cells.into_iter().map(Field::of).collect_vec();
    let (own, cells) = (fields(names), rows.into_iter().map(fields).collect_vec());
    let folders = preamble.folders.after(own.len());
    let names = folders.named_after(&own);
    let header = Names { names: &names, own: &own, line: 1 };
    let sample = Sample { folders: Some(&folders), ..Sample::of(&[], &cells) };
    sample.show(&names, preamble);
    preamble.view.header = Some("the names of the fields".to_owned());
    if reading.layout == Layout::Nodes && !own.is_empty() {
        return Table::of_nodes(&own, own.len(), reading, preamble);
    } else if !matches!(reading.format, Format::Auto | Format::Edges) {
        let remedy = if reading.is_for_lists {
            "name two of its columns with --columns KEY,ITEM"
        } else {
            "drop --format"
        };
        bail!("this is a table: {}; {remedy}", header.listed());
    }
    let picked =
        columns::pick(header, &sample, &Schema::of(reading, &[], &folders), reading, preamble)?;
    let mut picks = picked
        .unwrap_or([0, 1, 2, 3].map(|column| (column < 2 || column < own.len()).then_some(column)));
    if reading.layout == Layout::Graph {
        picks = [picks[0], picks[1], picks[2].filter(|_| reading.is_weighted()), None];
        columns::find_weights(&mut picks, header, &sample, reading, preamble)?;
    }
    if let Some(column) = picks.iter().flatten().find(|&&column| column >= names.len()) {
        bail!("there is no column {}, only {}", column + 1, header.listed());
    }
    sample.warn(header, picks, reading, preamble);
    sample.show_picks(picks, reading, preamble);
    let mut table = Table {
        folders: folders.clone(),
        widths: sample.widths(),
        ..Table::converted(picks, Decimal::Point)
    };
    sniff_amounts(&mut table, &sample, reading);
    Ok(table)
}

/// Detects KONECT's first line, such as `% sym unweighted`. Any blanks then separate the fields.
fn konect(head: &Head, reading: &Reading, preamble: &mut Preamble) -> bool {
    let first = head
        .lines()
        .next()
        .and_then(|line| Separator::Blanks.split(line.strip_prefix(b"%")?).next());
    match &*first.unwrap_or_default().text {
        b"sym" if reading.wants.counts_direction && !reading.options.undirected => {
            preamble.warn(
                1,
                "the file lists each undirected edge once, and it is read one way",
                warnings::UNDIRECTED,
            );
        }
        b"bip" if reading.may_confuse_sides() => {
            preamble.warn(
                1,
                "the graph has two sides, and a number that both use is read as one node",
                "give --prefix a,b to tell them apart",
            );
        }
        b"sym" | b"asym" | b"bip" => {}
        _ => return false,
    }
    preamble.note("a KONECT file");
    true
}

fn has_spaced_names(rows: &[Row], picks: Picks) -> bool {
    rows.iter().filter(|row| row.text.contains(&b' ') && row.text.contains(&b'\t')).any(|row| {
        let fields = Separator::TAB.sample(row.text);
        picks[..2].iter().filter_map(|&pick| fields.get(pick?)).any(Field::has_space)
    })
}

fn sniff_amounts(table: &mut Table, sample: &Sample, reading: &Reading) {
    let amounts = table.picks[2].iter().flat_map(|&column| sample.column(column)).collect_vec();
    let shown = (table.separator == Separator::SEMICOLON).then(|| Decimal::shown_by(&amounts));
    table.decimal = Decimal::chosen(&reading.options).or(shown).unwrap_or(Decimal::Point);
    if reading.weights == Weights::Times {
        table.has_dates = amounts.iter().find_map(|cell| Time::parse(cell).ok()).map(Time::is_date);
    }
    table.currency = amounts.into_iter().find_map(currency);
}

/// Sets up the fast path, taking the last row of the sample as typical.
fn plain(table: &Table, &Sample { rows, cells, .. }: &Sample) -> Option<Plain> {
    let (text, fields) = (rows.last()?.text, cells.last()?.len());
    let separator = match table.separator_of(text) {
        Separator::Byte(byte) => byte,
        Separator::Text(..) => return None,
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
