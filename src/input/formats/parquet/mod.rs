//! Reads the needed columns of a Parquet file as the rows of a text table.

mod column;
mod damage;
mod footer;
mod group;
mod integers;
mod numbers;
mod runs;
mod schema;
mod shared_file;
mod snappy;
mod text;

use std::fs::File;
use std::iter;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use self::column::Cells;
use self::damage::Garbled;
use self::footer::Footer;
use self::group::{Group, Groups, Projection};
pub use self::numbers::{Columns, Numbers};
use self::schema::{Entry, Leaf};
use self::shared_file::SharedFile;
use self::text::Text;
use super::fields::{self, Field};
use super::meaning;
use super::row_labels::RowLabels;
use crate::input::Reading;
use crate::input::dialect::Dialect;
use crate::input::files::decode::Bytes;
use crate::input::files::head::Preamble;

const LONGEST_SAMPLED: usize = 256;

/// Picks the columns, and returns their dialect and their rows as text. The text lacks any rows
/// that were taken as numbers before it was read.
pub fn open(
    file: File,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes, Option<Numbers>)> {
    let file = Arc::new(SharedFile::new(file)?);
    let mut footer = Footer::open(&file, budget)?;
    let first = Group::next_in(&mut footer)?;
    let project = |leaves, may_pack| Projection { file: file.clone(), leaves, may_pack, budget };
    ensure!(!reading.reads_text(), "this is a Parquet file, and this job reads text");
    preamble.view.form = Some("Parquet");
    preamble.note("Parquet, whose rows count as lines");
    let entries = schema::entries(&footer.schema);
    let fields = sample(first.as_ref(), &entries, reading, |leaf| project(vec![leaf], false))?;
    let table = fields::pick(&fields, reading, preamble)?;
    let meanings = entries[..fields.len()].iter().map(|entry| Some(entry.leaf.ok()?.meaning));
    let (shape, columns) = meaning::converted(table, reading, &meanings.collect::<Vec<_>>());
    let leaf =
        |&(column, meaning): &(usize, _)| Ok(Leaf { meaning, ..entries[column].readable()? });
    let leaves = columns.iter().map(leaf).collect::<Result<_>>()?;
    let is_packed = shape.can_pack(columns.len());
    let dialect = Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed };
    let later = iter::from_fn(move || Group::next_in(&mut footer).transpose());
    let groups = first.map(Ok).into_iter().chain(later).take_while_inclusive(Result::is_ok);
    let (groups, projection) = (Groups::new(groups.fuse()), Arc::new(project(leaves, is_packed)));
    let numbers = is_packed.then(|| Numbers::new(groups.clone(), projection.clone()));
    Ok((dialect, Box::new(Text::new(groups, projection)), numbers))
}

/// The first rows. A column that cannot be read is empty, since it may not be needed.
fn sample(
    first: Option<&Group>,
    entries: &[Entry],
    reading: &Reading,
    project: impl Fn(Leaf) -> Projection,
) -> Result<Vec<Field>> {
    let paths: Vec<_> = entries.iter().map(|entry| &entry.path).collect();
    let labels = RowLabels::of(&paths, reading);
    let entries = &entries[..labels.columns];
    let rows = first.map_or(0, Group::rows).min(fields::rows_sampled(entries.len()));
    let read = |entry: &Entry| -> Result<Vec<Vec<u8>>> {
        let (mut cells, group) = (Cells::default(), first.context("no rows")?);
        group.open_columns(&project(entry.readable()?))?[0].read(rows, &mut cells)?;
        cells.spell();
        let start = |row| cells.get(row).iter().take(LONGEST_SAMPLED).copied().collect();
        Ok((0..rows).map(start).collect())
    };
    let field = |entry: &Entry| {
        let cells = match read(entry) {
            Err(error) if !error.is::<Garbled>() => vec![Vec::new(); rows],
            cells => cells?,
        };
        Ok(Field {
            path: entry.path.clone(),
            set_aside_as: entry.leaf.err().or(labels.set_aside(&entry.path)),
            cells,
        })
    };
    entries.iter().map(field).collect()
}
