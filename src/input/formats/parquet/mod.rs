//! Reads the needed columns of a Parquet file, a row group at a time, as the rows of a text table.

mod column;
mod damage;
mod footer;
mod schema;

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use parquet::basic::Compression;
use parquet::column::reader::get_column_reader;
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use self::column::{Cells, Column};
use self::damage::{DAMAGED, Garbled, decoding};
use self::footer::Footer;
use self::schema::{Entry, Leaf};
use super::fields::{self, Field};
use super::row_labels::RowLabels;
use super::table::{LAST_CELL, put_cell};
use super::{meaning, packed};
use crate::input::Reading;
use crate::input::dialect::Dialect;
use crate::input::files::decode::Bytes;
use crate::input::files::head::Preamble;
use crate::input::files::unpack::{room, too_large};

const ROWS_AT_ONCE: usize = 1024;
const LONGEST_SAMPLED: usize = 256;

/// Picks the columns, and returns their dialect and their rows as text.
pub fn open(
    file: File,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes)> {
    let parquet = Parquet::open(file, budget)?;
    ensure!(!reading.reads_text(), "this is a Parquet file, and this job reads text");
    preamble.view.form = Some("Parquet");
    preamble.note("Parquet, whose rows count as lines");
    let entries = schema::entries(&parquet.footer.schema);
    let fields = parquet.sample(&entries, reading)?;
    let table = fields::pick(&fields, reading, preamble)?;
    let meanings = entries[..fields.len()].iter().map(|entry| Some(entry.leaf.ok()?.meaning));
    let (shape, columns) = meaning::converted(table, reading, &meanings.collect::<Vec<_>>());
    let leaf =
        |&(column, meaning): &(usize, _)| Ok(Leaf { meaning, ..entries[column].readable()? });
    let leaves = columns.iter().map(leaf).collect::<Result<_>>()?;
    let is_packed = shape.can_pack(columns.len());
    let dialect = Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed };
    Ok((dialect, Box::new(Text::of(parquet, leaves, is_packed))))
}

struct Parquet {
    file: Arc<File>,
    footer: Footer,
    /// The row group to be read next.
    group: Option<RowGroupMetaData>,
    budget: usize,
}

impl Parquet {
    fn open(file: File, budget: usize) -> Result<Self> {
        let file = Arc::new(file);
        let mut footer = Footer::open(file.clone(), budget)?;
        Ok(Self { file, group: footer.next_group()?, footer, budget })
    }

    /// The first rows. A column that cannot be read is empty, since it may not be needed.
    fn sample(&self, entries: &[Entry], reading: &Reading) -> Result<Vec<Field>> {
        let paths: Vec<_> = entries.iter().map(|entry| &entry.path).collect();
        let labels = RowLabels::of(&paths, reading);
        let entries = &entries[..labels.columns];
        let rows = self.group.as_ref().map_or(0, |group| group.num_rows() as usize);
        let rows = rows.min(fields::rows_sampled(entries.len()));
        let read = |entry: &Entry| -> Result<Vec<Vec<u8>>> {
            let (mut cells, group) = (Cells::default(), self.group.as_ref().context("no rows")?);
            self.open_columns(group, &[entry.readable()?])?[0].read(rows, &mut cells)?;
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

    fn open_columns(&self, group: &RowGroupMetaData, leaves: &[Leaf]) -> Result<Vec<Column>> {
        let chunks = || leaves.iter().map(|leaf| group.column(leaf.index));
        let sizes = chunks().map(|chunk| chunk.uncompressed_size().max(chunk.compressed_size()));
        let bytes = sizes.fold(self.footer.bytes_held() as i64, i64::saturating_add);
        ensure!(
            bytes <= room(self.budget) as i64,
            too_large(
                "the needed columns of a Parquet row group take",
                Some(bytes as usize),
                self.budget
            )
        );
        let mut columns = Vec::new();
        for (chunk, leaf) in chunks().zip(leaves) {
            ensure!(
                chunk.file_path().is_none_or(str::is_empty),
                "this Parquet file only describes others; name those instead"
            );
            ensure!(
                chunk.compression() != Compression::LZO,
                "this Parquet file is compressed with LZO, which mrgraph does not read"
            );
            ensure!(chunk.num_values() == group.num_rows(), DAMAGED);
            let rows = group.num_rows() as usize;
            let reader = decoding(|| {
                let pages = SerializedPageReader::new(self.file.clone(), chunk, rows, None)?;
                Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(pages)))
            })?;
            let present = chunk.column_descr().max_def_level();
            columns.push(Column { reader, meaning: leaf.meaning, present });
        }
        Ok(columns)
    }
}

struct Text {
    parquet: Parquet,
    leaves: Vec<Leaf>,
    /// Whether rows of small whole numbers come as [`packed`] lines.
    may_pack: bool,
    readers: Vec<Column>,
    rows_left: usize,
    cells: Vec<Cells>,
    text: Cursor<Vec<u8>>,
}

impl Text {
    fn of(parquet: Parquet, leaves: Vec<Leaf>, may_pack: bool) -> Self {
        let cells = leaves.iter().map(|_| Cells::default()).collect();
        let (readers, text) = Default::default();
        Self { parquet, leaves, may_pack, readers, rows_left: 0, cells, text }
    }

    fn refill(&mut self) -> Result<()> {
        if self.rows_left == 0 {
            self.readers.clear();
            let Some(group) = self.parquet.group.take() else { return Ok(()) };
            self.readers = self.parquet.open_columns(&group, &self.leaves)?;
            self.rows_left = group.num_rows() as usize;
            drop(group);
            self.parquet.group = self.parquet.footer.next_group()?;
        }
        // With a small budget, read fewer rows at a time so that even the longest ids fit.
        let rows = self.rows_left.min(if self.parquet.budget < 256 << 20 {
            ROWS_AT_ONCE / 8
        } else {
            ROWS_AT_ONCE
        });
        self.rows_left -= rows;
        self.readers
            .iter_mut()
            .zip(&mut self.cells)
            .try_for_each(|(reader, cells)| reader.read(rows, cells))?;
        self.text.set_position(0);
        let text = self.text.get_mut();
        text.clear();
        if self.may_pack && self.cells.iter().all(|cells| !cells.small.is_empty()) {
            let columns: Vec<_> = self.cells.iter().map(|cells| &cells.small[..]).collect();
            packed::put_line(&columns, text);
            return Ok(());
        }
        self.cells.iter_mut().for_each(Cells::spell);
        for row in 0..rows {
            self.cells.iter().for_each(|cells| put_cell(cells.get(row), text));
            text.extend_from_slice(&[LAST_CELL, b'\n']);
        }
        Ok(())
    }
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.text.fill_buf()?.is_empty() {
            self.refill().map_err(|error| io::Error::other(format!("{error:#}")))?;
        }
        self.text.read(into)
    }
}
