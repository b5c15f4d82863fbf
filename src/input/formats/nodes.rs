//! Reads the file of `--nodes`: one id on each line, or a table with a column of ids.

use anyhow::Result;
use itertools::Itertools;

use super::table::Table;
use crate::base::error::shown;
use crate::input::columns::names::{id_column, is_key_name};
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::parsed::Parsed;
use crate::input::sniff::{foreign, separator, spelling};
use crate::input::values::ids;
use crate::input::values::split::{Field, Separator};
use crate::input::values::weight::is_number;
use crate::input::{Cause, Reading};

/// Returns `None` for a file with one id on each line.
pub fn sniff(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Option<Table>> {
    foreign::refuse_documents(head)?;
    let (rows, given) = separator::rows_and_given(head, reading, preamble);
    let Some(&first) = rows.first() else { return Ok(None) };
    let candidates = given.into_iter().chain(separator::CANDIDATES);
    let candidates = candidates.filter(|&separator| separator != Separator::Blanks);
    let named =
        candidates.clone().filter(|separator| id_column(&separator.sample(first.text)).is_some());
    let named = named.max_by_key(|separator| separator.split(first.text).count());
    // Under `--delimiter tab`, a comma is part of an id.
    let is_possible =
        |&separator: &Separator| separator == Separator::TAB || given != Some(Separator::TAB);
    let found = named
        .or_else(|| candidates.filter(is_possible).find(|&separator| is_table(&rows, separator)));
    let Some(separator) = found else { return Ok(None) };
    let cells = rows.iter().map(|row| separator.sample(row.text)).collect_vec();
    let has_header = named.is_some() || is_header(&cells[0], &cells[1..]);
    if has_header {
        preamble.skip_header(first, 0);
    }
    if cells[0].len() == 1 {
        return Ok(None);
    }
    let names = if has_header { &cells[0][..] } else { &[] };
    let table = Table::of_nodes(names, cells[0].len(), reading, preamble)?;
    Ok(Some(Table { separator, has_quotes: !reading.options.no_quotes, ..table }))
}

/// Whether the separator cuts all rows alike, and is no part of ids like `Lee, Ann` or `3,4`.
fn is_table(rows: &[Row], separator: Separator) -> bool {
    let cells = separator.sample(rows[0].text);
    let is_in_an_id = || {
        rows.len() == 1
            || rows[0].text.windows(2).any(|pair| matches!(pair, b", " | b",_"))
            || cells.iter().all(|cell| is_number(&cell.text))
    };
    separator::cuts_alike(separator, rows)
        && (separator == Separator::TAB || is_key_name(&cells[0].text) || !is_in_an_id())
}

/// A header has no number. It opens with a name for ids, or is spelt unlike a column below it.
fn is_header(first: &[Field], below: &[Vec<Field>]) -> bool {
    let stands_out = |(column, name): (usize, &Field)| {
        let mut spellings = below.iter().map(|row| spelling(&row[column].text));
        spellings.all_equal_value().is_ok_and(|usual| usual != spelling(&name.text))
    };
    !first.iter().any(|cell| is_number(&cell.text))
        && (is_key_name(&first[0].text) || first.iter().enumerate().any(stands_out))
}

pub fn parse(
    line: &[u8],
    table: Option<&Table>,
    reading: &Reading,
    parsed: &mut Parsed,
) -> Result<(), Cause> {
    let fields = || match table {
        Some(table) => table.split(line),
        None => Separator::TAB.split(line).with_quotes(!reading.options.no_quotes),
    };
    let mut filled = fields().filter(|field| !field.text.is_empty());
    let node = match (filled.next(), table) {
        (None, _) => return Ok(()),
        (_, Some(Table { picks, folders, .. })) => {
            let column = picks[0].unwrap_or(0);
            folders
                .value(column)
                .map_or_else(|| fields().nth(column).unwrap_or_default().text, Into::into)
        }
        (Some(node), None) if filled.next().is_none() => node.text,
        _ => {
            return Err(format!(
                "{} has several fields, but a table of nodes has one id a line, or as many fields in each",
                shown(line)
            ));
        }
    };
    if let Some(node) = ids::of(&node, "node", None, reading)? {
        parsed.nodes.push(&node);
        table.filter(|_| reading.carries_rows).inspect(|table| table.carry(line, parsed));
    }
    Ok(())
}
