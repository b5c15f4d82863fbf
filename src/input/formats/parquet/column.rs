//! Decodes the values of one column of a row group into cells of text.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;

use super::damage::{DAMAGED, decoding};
use crate::base::{Put, cpu};
use crate::input::formats::meaning::{Meaning, put_double, put_single};
use crate::input::formats::packed;

/// Some rows of one column. A null is an empty cell.
#[derive(Default)]
pub struct Cells {
    text: Vec<u8>,
    /// Where each cell starts, and where the last ends.
    bounds: Vec<usize>,
    /// Used instead of `text` if all cells are whole numbers of at most eight digits.
    pub small: Vec<u32>,
}

impl Cells {
    pub fn get(&self, row: usize) -> &[u8] {
        &self.text[self.bounds[row]..self.bounds[row + 1]]
    }

    fn clear(&mut self) {
        self.text.clear();
        self.bounds.splice(.., [0]);
        self.small.clear();
    }

    pub fn spell(&mut self) {
        for number in self.small.drain(..) {
            number.put(&mut self.text);
            self.bounds.push(self.text.len());
        }
    }
}

pub struct Column {
    pub reader: ColumnReader,
    pub meaning: Meaning,
    /// The definition level of a row that is not null.
    pub present: i16,
}

impl Column {
    /// Whether a cell may be of any length.
    pub fn holds_bytes(&self) -> bool {
        use ColumnReader::*;
        matches!(self.reader, ByteArrayColumnReader(_) | FixedLenByteArrayColumnReader(_))
    }

    pub fn read(&mut self, rows: usize, cells: &mut Cells) -> Result<()> {
        use ColumnReader::*;
        let (meaning, batch) = (self.meaning, Batch { rows, present: self.present, cells });
        match (&mut self.reader, meaning) {
            (BoolColumnReader(reader), _) => {
                batch.read(reader, |value, to| _ = write!(to, "{value}"))
            }
            (FloatColumnReader(reader), _) => {
                batch.read(reader, |&value, to| put_single(value, to))
            }
            (DoubleColumnReader(reader), _) => {
                batch.read(reader, |&value, to| put_double(value, to))
            }
            (Int32ColumnReader(reader), Meaning::Signed) => batch.read_whole(reader),
            (Int64ColumnReader(reader), Meaning::Signed) => batch.read_whole(reader),
            (Int32ColumnReader(reader), Meaning::Unsigned) => {
                batch.read(reader, |&value, to| (value as u32).put(to))
            }
            (Int32ColumnReader(reader), _) => {
                batch.read(reader, |&value, to| meaning.put_integer(value.into(), to))
            }
            (Int64ColumnReader(reader), _) => {
                batch.read(reader, |&value, to| meaning.put_integer(value, to))
            }
            (Int96ColumnReader(reader), _) => {
                batch.read(reader, |time, to| meaning.put_int96(time, to))
            }
            (ByteArrayColumnReader(reader), _) => {
                batch.read(reader, |bytes, to| meaning.put_bytes(bytes.data(), to))
            }
            (FixedLenByteArrayColumnReader(reader), _) => {
                batch.read(reader, |bytes, to| meaning.put_bytes(bytes.data(), to))
            }
        }
    }
}

struct Batch<'a> {
    rows: usize,
    present: i16,
    cells: &'a mut Cells,
}

impl Batch<'_> {
    fn read<T: DataType>(
        self,
        reader: &mut ColumnReaderImpl<T>,
        put: impl Fn(&T::T, &mut Vec<u8>),
    ) -> Result<()> {
        self.decode(reader).and_then(|(levels, values)| self.spell(levels, &values, put))
    }

    fn read_whole<T: DataType<T: Copy + Into<i64>>>(
        self,
        reader: &mut ColumnReaderImpl<T>,
    ) -> Result<()> {
        let (levels, values) = self.decode(reader)?;
        let are_small = cpu::fastest(
            #[inline(always)]
            || {
                values
                    .iter()
                    .fold(true, |all, &value| all & (0..packed::LIMIT).contains(&value.into()))
            },
        );
        if values.len() < self.rows || !are_small {
            return self.spell(levels, &values, |&value, to| {
                Meaning::Signed.put_integer(value.into(), to)
            });
        }
        self.cells.clear();
        self.cells.small.extend(values.into_iter().map(|value| value.into() as u32));
        Ok(())
    }

    #[inline(never)]
    fn decode<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
    ) -> Result<(Vec<i16>, Vec<T::T>)> {
        let (mut levels, mut values) =
            (Vec::with_capacity(self.rows), Vec::with_capacity(self.rows));
        let (read, ..) =
            decoding(|| reader.read_records(self.rows, Some(&mut levels), None, &mut values))?;
        let highest = levels.iter().fold(0, |highest, &level| level.max(highest));
        ensure!(read == self.rows && highest <= self.present, DAMAGED);
        levels.resize(read, self.present);
        Ok((levels, values))
    }

    fn spell<T>(
        self,
        levels: Vec<i16>,
        values: &[T],
        put: impl Fn(&T, &mut Vec<u8>),
    ) -> Result<()> {
        self.cells.clear();
        let (Cells { text, bounds, .. }, mut values) = (self.cells, values.iter());
        for level in levels {
            if level == self.present {
                put(values.next().context(DAMAGED)?, text);
            }
            bounds.push(text.len());
        }
        Ok(())
    }
}
