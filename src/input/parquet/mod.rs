//! Reads the needed columns of a Parquet file, a row group at a time, as the rows of a text table.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Write};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::decode::Bytes;
use super::dialect::{self, Dialect, Shape};
use super::head::Preamble;
use super::table::{LAST_CELL, put_cell};
use super::unpack::{room, too_large};
use super::{Layout, Reading, packed, parquet_pages, sniff};
use crate::graph::id;
use crate::stream::{Put, counters, exit};

const DAMAGED: &str = "the Parquet data is truncated or damaged";
const ROWS_AT_ONCE: usize = 1024;
const ROWS_SAMPLED: usize = 256;

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// The decoder panics on some damaged files. A panic cannot be caught in this build, so a hook
/// reports it as bad input.
fn report_panics_as_damage(name: String) {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if IS_DECODING.get() {
            exit::say(format_args!("{name}: {DAMAGED}"));
            std::process::exit(if counters::under_hadoop() { exit::BAD_DATA.into() } else { 1 });
        }
        usual(panic);
    }));
}

fn decoding<T>(work: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    IS_DECODING.set(true);
    let outcome = work();
    IS_DECODING.set(false);
    outcome.context(DAMAGED)
}

/// Picks the columns, and returns their dialect and their rows as text.
pub fn open(
    file: File,
    name: &str,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes)> {
    let parquet = Parquet::open(file, name, budget)?;
    ensure!(
        !matches!(reading.layout, Layout::Lines | Layout::Words),
        "this is a Parquet file, and this job reads text"
    );
    preamble.view.form = Some("Parquet");
    preamble.note("Parquet, whose rows count as lines");
    let picks = sniff::named_columns(parquet.names(), parquet.sample(), reading, preamble)?;
    let (shape, columns) = dialect::converted(picks, reading);
    let is_packed = matches!((&shape, columns.len()), (Shape::Table(_, Some(_)), 2 | 3));
    let dialect = Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed };
    Ok((dialect, Box::new(parquet.into_text(columns, is_packed))))
}

pub struct Parquet {
    file: Arc<File>,
    metadata: ParquetMetaData,
    /// The columns that are not lists, each with its index in the file's schema.
    columns: Vec<(usize, ColumnDescPtr)>,
    budget: usize,
}

impl Parquet {
    pub fn open(file: File, name: &str, budget: usize) -> Result<Self> {
        report_panics_as_damage(name.to_owned());
        let metadata = decoding(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let all = metadata.file_metadata().schema_descr().columns().iter().cloned().enumerate();
        let columns = all.filter(|(_, column)| column.max_rep_level() == 0).collect();
        Ok(Self { file: Arc::new(file), metadata, columns, budget })
    }

    pub fn names(&self) -> Vec<Vec<u8>> {
        self.columns.iter().map(|(_, column)| column.path().string().into_bytes()).collect()
    }

    /// The first rows. A column that cannot be read is empty, since it may not be needed.
    pub fn sample(&self) -> Vec<Vec<Vec<u8>>> {
        let groups = self.metadata.row_groups();
        let Some(group) = groups.iter().position(|group| group.num_rows() > 0) else {
            return Vec::new();
        };
        let mut rows = vec![Vec::new(); ROWS_SAMPLED.min(groups[group].num_rows() as usize)];
        for column in 0..self.columns.len() {
            let mut cells = Cells::default();
            let read = |mut readers: Vec<Column>| readers[0].read(rows.len(), &mut cells);
            let is_read = self.open_group(group, &[column]).and_then(read).is_ok();
            cells.spell();
            for (at, row) in rows.iter_mut().enumerate() {
                row.push(if is_read {
                    cells.get(at).iter().take(256).copied().collect()
                } else {
                    Vec::new()
                });
            }
        }
        rows
    }

    fn open_group(&self, group: usize, columns: &[usize]) -> Result<Vec<Column>> {
        let group = self.metadata.row_group(group);
        let (chunks, rows) = (group.columns(), group.num_rows() as usize);
        let size = |&column: &usize| {
            let chunk = chunks.get(self.columns[column].0);
            chunk.map_or(0, |chunk| chunk.uncompressed_size().max(chunk.compressed_size()) as u64)
        };
        let bytes = columns.iter().map(size).fold(0, u64::saturating_add);
        ensure!(
            bytes <= room(self.budget) as u64,
            too_large("the needed columns of a Parquet row group take", self.budget)
        );
        let open = |&column: &usize| {
            let (place, kind) = self.columns[column].clone();
            let chunk = chunks.get(place).context(DAMAGED)?;
            let pages = decoding(|| parquet_pages::open(self.file.clone(), chunk, rows))?;
            Ok(Column { reader: get_column_reader(kind.clone(), pages), kind })
        };
        columns.iter().map(open).collect()
    }

    /// With `may_pack`, rows of small whole numbers come as [`packed`] lines.
    pub fn into_text(self, columns: Vec<usize>, may_pack: bool) -> impl Read + Send {
        Text {
            parquet: self,
            columns,
            may_pack,
            next_group: 0,
            readers: Vec::new(),
            rows_left: 0,
            cells: Vec::new(),
            text: Cursor::default(),
        }
    }
}

struct Text {
    parquet: Parquet,
    columns: Vec<usize>,
    may_pack: bool,
    next_group: usize,
    readers: Vec<Column>,
    rows_left: usize,
    cells: Vec<Cells>,
    text: Cursor<Vec<u8>>,
}

impl Text {
    fn refill(&mut self) -> Result<()> {
        while self.rows_left == 0 {
            let Some(group) = self.parquet.metadata.row_groups().get(self.next_group) else {
                return Ok(());
            };
            self.rows_left = group.num_rows().try_into().context(DAMAGED)?;
            self.readers.clear();
            self.readers = self.parquet.open_group(self.next_group, &self.columns)?;
            self.next_group += 1;
        }
        // With a small budget, read fewer rows at a time so that even the longest ids fit.
        let rows = self.rows_left.min(if self.parquet.budget < 256 << 20 {
            ROWS_AT_ONCE / 8
        } else {
            ROWS_AT_ONCE
        });
        self.rows_left -= rows;
        self.cells.resize_with(self.readers.len(), Cells::default);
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

/// Some rows of one column. A null is an empty cell.
#[derive(Default)]
struct Cells {
    text: Vec<u8>,
    /// Where each cell starts, and where the last ends.
    bounds: Vec<usize>,
    /// Used instead of `text` if all cells are whole numbers of at most eight digits.
    small: Vec<u32>,
}

impl Cells {
    fn get(&self, row: usize) -> &[u8] {
        &self.text[self.bounds[row]..self.bounds[row + 1]]
    }

    fn clear(&mut self) {
        self.text.clear();
        self.bounds.splice(.., [0]);
        self.small.clear();
    }

    fn spell(&mut self) {
        for number in self.small.drain(..) {
            number.put(&mut self.text);
            self.bounds.push(self.text.len());
        }
    }
}

struct Column {
    reader: ColumnReader,
    kind: ColumnDescPtr,
}

impl Column {
    fn read(&mut self, rows: usize, cells: &mut Cells) -> Result<()> {
        let (kind, meaning) = (&*self.kind, Meaning::of(&self.kind));
        let batch = Batch { rows, present: kind.max_def_level(), cells };
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch.read(reader, |value, to| _ = write!(to, "{value}"))
            }
            ColumnReader::FloatColumnReader(reader) => {
                batch.read(reader, |value, to| _ = write!(to, "{value}"))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch.read(reader, |value, to| value.put(to))
            }
            ColumnReader::Int32ColumnReader(reader) if meaning == Meaning::Plain => {
                batch.read_whole(reader)
            }
            ColumnReader::Int64ColumnReader(reader) if meaning == Meaning::Plain => {
                batch.read_whole(reader)
            }
            ColumnReader::Int32ColumnReader(reader) => batch.read(reader, |&value, to| {
                meaning.put_integer(
                    if meaning == Meaning::Unsigned {
                        i64::from(value as u32)
                    } else {
                        value.into()
                    },
                    to,
                );
            }),
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, |&value, to| meaning.put_integer(value, to))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                batch.read(reader, |time, to| Meaning::Plain.put_integer(time.to_seconds(), to))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch.read(reader, |bytes, to| meaning.put_bytes(bytes.data(), to))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch.read(reader, |bytes, to| meaning.put_bytes(bytes.data(), to))
            }
        }
    }
}

struct Batch<'a> {
    rows: usize,
    /// The definition level of a row that is not null.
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
        let are_small = values
            .iter()
            .fold(true, |all, &value| all & (0..packed::LIMIT).contains(&value.into()));
        if values.len() < self.rows || !are_small {
            return self
                .spell(levels, &values, |&value, to| Meaning::Plain.put_integer(value.into(), to));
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
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (read, ..) =
            decoding(|| reader.read_records(self.rows, Some(&mut levels), None, &mut values))?;
        ensure!(read == self.rows, DAMAGED);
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

/// What a column's stored values stand for. Times become Unix seconds.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: i32 },
    Days,
    Ticks { in_a_second: i64 },
    Uuid,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Timestamp(time)), _) if time.unit == TimeUnit::NANOS => {
                Self::Ticks { in_a_second: 1_000_000_000 }
            }
            (Some(LogicalType::Timestamp(time)), _) if time.unit == TimeUnit::MICROS => {
                Self::Ticks { in_a_second: 1_000_000 }
            }
            (_, Old::TIMESTAMP_MICROS) => Self::Ticks { in_a_second: 1_000_000 },
            (Some(LogicalType::Timestamp(_)), _) | (_, Old::TIMESTAMP_MILLIS) => {
                Self::Ticks { in_a_second: 1000 }
            }
            (_, Old::DATE) => Self::Days,
            (_, Old::DECIMAL) => Self::Decimal { scale: column.type_scale() },
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    #[inline]
    fn put_integer(self, value: i64, to: &mut Vec<u8>) {
        let value = match self {
            Self::Unsigned => return (value as u64).put(to),
            Self::Decimal { scale } => return put_decimal(value.into(), scale, to),
            Self::Days => value.saturating_mul(24 * 60 * 60),
            Self::Ticks { in_a_second } => value.div_euclid(in_a_second),
            Self::Plain | Self::Uuid => value,
        };
        itoa::Buffer::new().format(value).put(to);
    }

    fn put_bytes(self, bytes: &[u8], to: &mut Vec<u8>) {
        match self {
            Self::Decimal { scale } if bytes.len() <= size_of::<i128>() => {
                let sign = bytes.first().map_or(0, |&first| i128::from(first as i8 >> 7));
                put_decimal(
                    bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)),
                    scale,
                    to,
                );
            }
            Self::Uuid => {
                for (at, byte) in bytes.iter().enumerate() {
                    let _ = write!(
                        to,
                        "{}{byte:02x}",
                        if [4, 6, 8, 10].contains(&at) { "-" } else { "" }
                    );
                }
            }
            // One byte over the limit is enough for the id to be refused.
            _ => bytes[..bytes.len().min(id::LONGEST + 1)].put(to),
        }
    }
}

fn put_decimal(value: i128, scale: i32, to: &mut Vec<u8>) {
    let scale = scale.clamp(0, 100) as usize;
    let digits = format!("{:0width$}", value.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let _ = write!(
        to,
        "{}{whole}{}{fraction}",
        if value < 0 { "-" } else { "" },
        if scale > 0 { "." } else { "" }
    );
}
