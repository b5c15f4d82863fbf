//! Adds the other columns of tables of nodes to the rows of a finished result.
//!
//! Neither a table nor the result need fit in memory. Both are sorted by id and joined, and the
//! cells are then sorted back into the order of the rows.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::finished::{Finished, Heading};
use crate::base::error::shown;
use crate::base::fields::unjoin;
use crate::base::number::Padded;
use crate::base::observer::Topic;
use crate::base::{JOIN, Put, Resources, Sorter, scratch};
use crate::input::{Reading, each_node};
use crate::table::Kind;

/// Of an id's items, those of the table sort first.
const OF_TABLE: u8 = b'a';
const OF_RESULT: u8 = b'b';

/// Returns the longer rows, and adds the table's columns to the heading.
pub fn add(
    table: &Path,
    (heading, rows): (&mut Heading, &mut File),
    reading: &Reading,
    resources: &Resources,
) -> Result<File> {
    let (mut by_id, mut by_row) =
        (Sorter::new(resources.budget / 2), Sorter::new(resources.budget / 4));
    let mut reading = reading.of_nodes();
    reading.carries_rows = true;
    let names = each_node(table, &reading, resources, |id, cells| {
        by_id.push([id, &[JOIN, OF_TABLE], cells].concat())
    })?;
    ensure!(
        !names.is_empty() || by_id.is_empty(),
        "{} has only ids, so --names has no columns to add",
        table.display()
    );

    let (mut reader, mut number) = (from_start(rows)?, 0..);
    let mut fields = Finished::new(&mut reader, heading);
    while let Some((column, id, _)) = fields.next()? {
        if let Some(number) = (column == 0).then(|| number.next()).flatten() {
            by_id.push([id, &[JOIN, OF_RESULT], &Padded(number).to_bytes()].concat())?;
        }
    }
    let (mut known, empty) = (Vec::new(), "\t".repeat(names.len().saturating_sub(1)));
    let (mut has_rows, mut has_matches) = (false, false);
    by_id.drain(|item| {
        let ((id, rest), (known_id, cells)) = (unjoin(item), unjoin(&known));
        let is_row = rest.first() == Some(&OF_RESULT);
        (has_rows, has_matches) = (has_rows || is_row, has_matches || (is_row && id == known_id));
        match rest {
            [OF_RESULT, number @ ..] => by_row.push(
                [number, if id == known_id { &cells[1..] } else { empty.as_bytes() }].concat(),
            ),
            _ => {
                ensure!(
                    id != known_id || item == known,
                    "{}: the id {} has two different rows",
                    table.display(),
                    shown(id)
                );
                item.clone_into(&mut known);
                Ok(())
            }
        }
    })?;
    if has_rows && !has_matches {
        let warning = format!("warning: {} has none of the result's ids", table.display());
        resources.tell(Topic::Input(warning.clone()), warning);
    }

    let (mut reader, mut longer) = (from_start(rows)?, BufWriter::new(scratch::file()?));
    by_row.drain(|item| {
        copy_row(&mut reader, &mut longer).with_context(scratch::failed)?;
        let tab = if names.is_empty() { "" } else { "\t" };
        longer
            .write_all(&[tab.as_bytes(), &item[Padded::WIDTH..], b"\n"].concat())
            .with_context(scratch::failed)
    })?;
    name_columns(table, names, heading);
    longer.into_inner().with_context(scratch::failed)
}

pub fn from_start(rows: &mut File) -> Result<BufReader<&mut File>> {
    rows.rewind().with_context(scratch::failed)?;
    Ok(BufReader::with_capacity(128 << 10, rows))
}

/// Copies a row of any length, without its end.
fn copy_row(rows: &mut impl BufRead, out: &mut impl Write) -> Result<()> {
    loop {
        let bytes = rows.fill_buf()?;
        let (end, length) = (memchr::memchr(b'\n', bytes), bytes.len());
        out.write_all(&bytes[..end.unwrap_or(length)])?;
        rows.consume(end.map_or(length, |end| end + 1));
        if end.is_some() || length == 0 {
            return Ok(());
        }
    }
}

/// A column without a name is called after the file. So is the first part of a name that is taken.
fn name_columns(table: &Path, names: Vec<String>, heading: &mut Heading) {
    let file = table.file_name().unwrap_or_default().to_string_lossy();
    let (file, count) =
        (file.split('.').find(|part| !part.is_empty()).unwrap_or("names"), names.len());
    for (number, name) in (1..).zip(names) {
        let own = match name {
            name if !name.is_empty() => name,
            _ if count == 1 => file.to_owned(),
            _ => format!("{file}_{number}"),
        };
        let choices = [own.clone(), format!("{file}_{own}")]
            .into_iter()
            .chain((2..).map(|again| format!("{file}_{own}_{again}")));
        let is_free = |name: &String| {
            heading.columns.iter().all(|(taken, _)| !taken.eq_ignore_ascii_case(name))
        };
        let name = choices.into_iter().find(is_free).unwrap_or_default();
        heading.columns.push((name, Kind::Id));
    }
}
