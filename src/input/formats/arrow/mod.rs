//! Reads an Arrow or Feather file, a batch at a time, as the rows of a text table.

pub mod cells;

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, anyhow, ensure};
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::ArrowError;

use self::cells::speller;
use super::fields::{self, Field};
use super::table::{LAST_CELL, put_cell};
use crate::input::dialect::{self, Dialect};
use crate::input::files::decode::Bytes;
use crate::input::files::head::Preamble;
use crate::input::files::unpack::{room, too_large};
use crate::input::values::weight::Decimal;
use crate::input::{Layout, Reading};

const DAMAGED: &str = "the Arrow data is truncated or damaged";
const ROWS_AT_ONCE: usize = 1024;

pub enum Source {
    /// It is read by the index at its end.
    File(File),
    Stream(Bytes),
}

pub fn is_stream(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..])
}

/// Runs the decoder, which panics on some damaged files.
fn decoding<T>(work: impl FnOnce() -> Result<T, ArrowError>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(work)).ok().context(DAMAGED)? {
        Err(ArrowError::IoError(_, error)) if error.kind() == io::ErrorKind::Other => {
            Err(error.into())
        }
        // A damaged index can lead before the file's start, which is no fault of the machine.
        outcome => outcome.map_err(|error| anyhow!("{DAMAGED}: {error}")),
    }
}

/// Picks the columns, and returns their dialect and their rows as text.
pub fn open(
    source: Source,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes)> {
    ensure!(
        !matches!(reading.layout, Layout::Lines | Layout::Words),
        "this is an Arrow file, and this job reads text"
    );
    preamble.view.form = Some("Arrow");
    preamble.note("Arrow, whose rows count as lines");
    let in_batch = Arc::<AtomicUsize>::default();
    let reader = decoding(|| {
        let in_batch = in_batch.clone();
        Ok(match source {
            Source::File(bytes) => {
                Box::new(FileReader::try_new_buffered(Limited { bytes, in_batch, budget }, None)?)
                    as Batches
            }
            Source::Stream(bytes) => {
                Box::new(StreamReader::try_new_buffered(Limited { bytes, in_batch, budget }, None)?)
            }
        })
    })?;
    let batch = RecordBatch::new_empty(reader.schema());
    let (row, columns, text) = Default::default();
    let mut rows = Rows { reader, in_batch, batch, row, columns, text };
    rows.next_batch()?;

    let (fields, schema) = (sample(&rows.batch), rows.batch.schema());
    let mut table = fields::pick(&fields, reading, preamble)?;
    // `--decimal-comma` is about text. A number is always spelt with a point.
    let weight = table.picks[2].and_then(|column| schema.fields().get(column));
    if weight.is_some_and(|field| field.data_type().is_numeric()) {
        table.decimal = Decimal::Point;
    }
    let shape;
    (shape, rows.columns) = dialect::converted(table, reading);
    for field in rows.columns.iter().map(|&column| &fields[column]) {
        ensure!(
            field.set_aside_as != Some(UNREADABLE),
            "the column '{}' is {UNREADABLE}",
            field.name()
        );
    }
    let dialect =
        Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed: false };
    Ok((dialect, Box::new(rows)))
}

const UNREADABLE: &str = "of a type that is no text, number or date";

fn sample(batch: &RecordBatch) -> Vec<Field> {
    let rows = batch.num_rows().min(fields::rows_sampled(batch.num_columns()));
    let columns = batch.schema_ref().fields().iter().zip(batch.columns());
    let fields = columns.map(|(field, array)| {
        let (spell, mut cells) = (speller(array), vec![Vec::new(); rows]);
        if let Some(spell) = &spell {
            cells.iter_mut().enumerate().for_each(|(row, cell)| spell(row, cell));
        }
        let as_index = field.name().starts_with("__index_level_").then_some("the rows' labels");
        let set_aside_as = spell.is_none().then_some(UNREADABLE).or(as_index);
        Field { path: vec![field.name().clone()], set_aside_as, cells }
    });
    fields.collect()
}

/// Refuses a batch that is too large to hold.
struct Limited<R> {
    bytes: R,
    in_batch: Arc<AtomicUsize>,
    budget: usize,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.in_batch.load(Relaxed) > room(self.budget) {
            return Err(io::Error::other(too_large("a batch takes", None, self.budget)));
        }
        let most = into.len().min(1 << 20);
        self.bytes
            .read(&mut into[..most])
            .inspect(|&length| _ = self.in_batch.fetch_add(length, Relaxed))
    }
}

impl Seek for Limited<File> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

type Batches = Box<dyn RecordBatchReader + Send>;

struct Rows {
    reader: Batches,
    in_batch: Arc<AtomicUsize>,
    batch: RecordBatch,
    row: usize,
    columns: Vec<usize>,
    text: Cursor<Vec<u8>>,
}

impl Rows {
    /// Goes on to a batch that has rows left, if there is one.
    fn next_batch(&mut self) -> Result<()> {
        while self.row == self.batch.num_rows() {
            self.in_batch.store(0, Relaxed);
            (self.row, self.batch) = (0, RecordBatch::new_empty(self.reader.schema()));
            let Some(batch) = decoding(|| self.reader.next().transpose())? else {
                break;
            };
            self.batch = batch;
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<()> {
        self.next_batch()?;
        let rows = self.row..self.batch.num_rows().min(self.row + ROWS_AT_ONCE);
        let batch = self.batch.slice(rows.start, rows.len());
        let spellers = self.columns.iter().filter_map(|&column| speller(batch.column(column)));
        let (spellers, mut cell) = (spellers.collect::<Vec<_>>(), Vec::new());
        (self.row, self.text) = (rows.end, Cursor::default());
        for row in 0..rows.len() {
            for spell in &spellers {
                cell.clear();
                spell(row, &mut cell);
                put_cell(&cell, self.text.get_mut());
            }
            self.text.get_mut().extend([LAST_CELL, b'\n']);
        }
        Ok(())
    }
}

impl Read for Rows {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.text.fill_buf()?.is_empty() {
            self.refill().map_err(|error| io::Error::other(format!("{error:#}")))?;
        }
        self.text.read(into)
    }
}
