//! Opens the columns of one row group, and decodes its rows into text.

use std::iter;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use itertools::{Either, PutBackN, put_back_n};
use parquet::basic::Compression;
use parquet::column::reader::get_column_reader;
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::column::{Cells, Column};
use super::damage::{DAMAGED, decoding};
use super::footer::Footer;
use super::schema::Leaf;
use super::shared_file::SharedFile;
use crate::input::files::unpack::{room, too_large};
use crate::input::formats::meaning::Meaning;
use crate::input::formats::packed;
use crate::input::formats::table::{LAST_CELL, put_cell};

const ROWS_AT_ONCE: usize = 1024;
/// A piece of text ends once it has so many bytes.
pub const PIECE: usize = 64 << 10;

/// What is taken from each row group.
pub struct Projection {
    pub file: Arc<SharedFile>,
    pub leaves: Vec<Leaf>,
    /// Whether rows of small whole numbers come as [`packed`] lines.
    pub may_pack: bool,
    pub budget: usize,
}

impl Projection {
    /// A small budget has room for only one row group, and a few of its rows.
    pub fn is_tight(&self) -> bool {
        self.budget < 256 << 20
    }
}

type Queue = PutBackN<Box<dyn Iterator<Item = Result<Group>> + Send>>;

/// The row groups that have not been taken yet, by this or by any clone.
#[derive(Clone)]
pub struct Groups(Arc<Mutex<Queue>>);

impl Groups {
    pub fn new(groups: impl Iterator<Item = Result<Group>> + Send + 'static) -> Self {
        let groups: Box<dyn Iterator<Item = _> + Send> = Box::new(groups);
        Self(Arc::new(Mutex::new(put_back_n(groups))))
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn put_back(&self, group: Result<Group>) {
        self.queue().put_back(group);
    }

    pub fn is_empty(&self) -> bool {
        let next = self.queue().next();
        next.map(|group| self.put_back(group)).is_none()
    }
}

impl Iterator for Groups {
    type Item = Result<Group>;

    fn next(&mut self) -> Option<Result<Group>> {
        self.queue().next()
    }
}

pub struct Group {
    description: RowGroupMetaData,
    description_bytes: usize,
}

impl Group {
    pub fn next_in(footer: &mut Footer) -> Result<Option<Self>> {
        let next = footer.next_group()?;
        Ok(next.map(|description| Self { description, description_bytes: footer.bytes_held() }))
    }

    pub fn rows(&self) -> usize {
        self.description.num_rows() as usize
    }

    /// The most memory that it takes to decode these columns.
    pub fn bytes(&self, leaves: &[Leaf]) -> usize {
        let chunks = leaves.iter().map(|leaf| self.column(leaf));
        let sizes = chunks.map(|chunk| chunk.uncompressed_size().max(chunk.compressed_size()));
        sizes.fold(self.description_bytes as i64, i64::saturating_add).max(0) as usize
    }

    pub fn column(&self, leaf: &Leaf) -> &ColumnChunkMetaData {
        self.description.column(leaf.index)
    }

    /// Whether the column is of whole numbers, and nothing in its description is amiss.
    pub fn has_whole_numbers(&self, leaf: &Leaf) -> bool {
        let chunk = self.column(leaf);
        matches!(leaf.meaning, Meaning::Signed | Meaning::Unsigned)
            && chunk.file_path().is_none_or(str::is_empty)
            && chunk.num_values() == self.description.num_rows()
    }

    pub fn open_columns(
        &self,
        Projection { file, leaves, budget, .. }: &Projection,
    ) -> Result<Vec<Column>> {
        let (bytes, rows) = (self.bytes(leaves), self.description.num_rows());
        ensure!(
            bytes <= room(*budget),
            too_large("the needed columns of a Parquet row group take", Some(bytes), *budget)
        );
        let mut columns = Vec::new();
        for leaf in leaves {
            let chunk = self.column(leaf);
            ensure!(
                chunk.file_path().is_none_or(str::is_empty),
                "this Parquet file only describes others; name those instead"
            );
            ensure!(
                chunk.compression() != Compression::LZO,
                "this Parquet file is compressed with LZO, which mrgraph does not read"
            );
            ensure!(chunk.num_values() == rows, DAMAGED);
            let reader = decoding(|| {
                let pages = SerializedPageReader::new(file.clone(), chunk, rows as usize, None)?;
                Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(pages)))
            })?;
            let present = chunk.column_descr().max_def_level();
            columns.push(Column { reader, meaning: leaf.meaning, present });
        }
        Ok(columns)
    }

    /// The rows as text, in pieces. What follows an error is of no use.
    pub fn pieces(
        group: Result<Self>,
        projection: Arc<Projection>,
    ) -> impl Iterator<Item = Result<Vec<u8>>> {
        match group.and_then(|group| Ok((group.open_columns(&projection)?, group.rows()))) {
            Ok((columns, rows_left)) => {
                let cells = columns.iter().map(|_| Cells::default()).collect();
                Either::Left(Rows { projection, columns, cells, rows_left })
            }
            Err(error) => Either::Right(iter::once(Err(error))),
        }
    }
}

struct Rows {
    projection: Arc<Projection>,
    columns: Vec<Column>,
    cells: Vec<Cells>,
    rows_left: usize,
}

impl Iterator for Rows {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Result<Vec<u8>>> {
        let mut text = Vec::with_capacity(PIECE + PIECE / 2);
        while self.rows_left > 0 && text.len() < PIECE {
            if let Err(error) = self.decode(&mut text) {
                self.rows_left = 0;
                return Some(Err(error));
            }
        }
        (!text.is_empty()).then_some(Ok(text))
    }
}

impl Rows {
    fn decode(&mut self, text: &mut Vec<u8>) -> Result<()> {
        // Few rows are decoded at a time if they may be long, so that even the longest ids fit.
        let may_be_long = self.columns.iter().any(Column::holds_bytes);
        let most =
            if may_be_long || self.projection.is_tight() { ROWS_AT_ONCE / 8 } else { ROWS_AT_ONCE };
        let rows = self.rows_left.min(most);
        self.rows_left -= rows;
        for (column, cells) in self.columns.iter_mut().zip(&mut self.cells) {
            column.read(rows, cells)?;
        }
        if self.projection.may_pack && self.cells.iter().all(|cells| !cells.small.is_empty()) {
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
