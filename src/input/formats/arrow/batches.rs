//! Decodes Arrow's batches one at a time, and gives their rows as text.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, anyhow};
use arrow_array::{Array, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::ArrowError;
use itertools::Itertools;

use super::cells::{Speller, small_numbers, speller};
use crate::input::files::decode::Bytes;
use crate::input::files::unpack::{room, too_large};
use crate::input::formats::packed;
use crate::input::formats::table::{LAST_CELL, put_cell};

const DAMAGED: &str = "the Arrow data is truncated or damaged";
const ROWS_AT_ONCE: usize = 1024;

pub enum Source {
    /// It is read by the index at its end.
    File(File),
    Stream(Bytes),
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
/// Spells the cells of a column, given its place among the chosen ones.
type Spelling = Box<dyn Fn(usize, &dyn Array) -> Option<Speller<'_>> + Send>;

pub struct Rows {
    reader: Batches,
    in_batch: Arc<AtomicUsize>,
    pub batch: RecordBatch,
    row: usize,
    pub columns: Vec<usize>,
    pub speller: Spelling,
    /// Whether rows of small whole numbers come as [`packed`] lines.
    pub may_pack: bool,
    text: Cursor<Vec<u8>>,
}

impl Rows {
    /// With the first batch read, and no columns chosen.
    pub fn open(source: Source, budget: usize) -> Result<Self> {
        let in_batch = Arc::<AtomicUsize>::default();
        let reader = decoding(|| {
            let in_batch = in_batch.clone();
            Ok(match source {
                Source::File(bytes) => Box::new(FileReader::try_new_buffered(
                    Limited { bytes, in_batch, budget },
                    None,
                )?) as Batches,
                Source::Stream(bytes) => Box::new(StreamReader::try_new_buffered(
                    Limited { bytes, in_batch, budget },
                    None,
                )?),
            })
        })?;
        let batch = RecordBatch::new_empty(reader.schema());
        let (row, columns, may_pack, text) = Default::default();
        let mut rows = Self {
            reader,
            in_batch,
            batch,
            row,
            columns,
            speller: Box::new(|_, array| speller(array)),
            may_pack,
            text,
        };
        rows.next_batch().map(|()| rows)
    }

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
        (self.row, self.text) = (rows.end, Cursor::default());
        let arrays = || self.columns.iter().map(|&column| batch.column(column));
        if self.may_pack
            && !rows.is_empty()
            && let Some(small) =
                arrays().map(|array| small_numbers(array)).collect::<Option<Vec<_>>>()
        {
            packed::put_line(&small.iter().map(Vec::as_slice).collect_vec(), self.text.get_mut());
            return Ok(());
        }
        let (spellers, mut cell) = (
            arrays().enumerate().filter_map(|(at, array)| (self.speller)(at, array)).collect_vec(),
            Vec::new(),
        );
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
