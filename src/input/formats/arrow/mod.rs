//! Reads an Arrow or Feather file, a batch at a time, as the rows of a text table.

mod batches;
pub mod cells;
pub mod part;
mod sample;

use anyhow::{Result, ensure};

use self::batches::Rows;
pub use self::batches::Source;
use self::sample::{refuse_unreadable, sample};
use super::fields;
use crate::input::Reading;
use crate::input::dialect::{self, Dialect};
use crate::input::files::decode::Bytes;
use crate::input::files::head::Preamble;
use crate::input::values::weight::Decimal;

pub fn is_stream(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..])
}

/// Picks the columns, and returns their dialect and their rows as text.
pub fn open(
    source: Source,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes)> {
    ensure!(!reading.reads_text(), "this is an Arrow file, and this job reads text");
    preamble.view.form = Some("Arrow");
    preamble.note("Arrow, whose rows count as lines");
    let mut rows = Rows::open(source, budget)?;
    let (mut fields, schema) = (sample(&rows.batch, cells::speller), rows.batch.schema());
    for field in fields.iter_mut().filter(|field| field.name().starts_with("__index_level_")) {
        field.set_aside_as.get_or_insert("the rows' labels");
    }
    let mut table = fields::pick(&fields, reading, preamble)?;
    // `--decimal-comma` is about text. A number is always spelt with a point.
    let weight = table.picks[2].and_then(|column| schema.fields().get(column));
    if weight.is_some_and(|field| field.data_type().is_numeric()) {
        table.decimal = Decimal::Point;
    }
    let shape;
    (shape, rows.columns) = dialect::converted(table, reading);
    refuse_unreadable(rows.columns.iter().map(|&column| &fields[column]))?;
    let is_packed = shape.can_pack(rows.columns.len());
    rows.may_pack = is_packed;
    Ok((
        Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed },
        Box::new(rows),
    ))
}
