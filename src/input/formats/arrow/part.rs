//! Reads a part of a table that Spark has decoded, such as some row groups of a Parquet file.
//!
//! All parts pick their columns from the same sample of the table's first rows, so that none can
//! read it in its own way. Cells are spelt as our own Parquet reader would spell them.

use std::fs::File;

use anyhow::{Context, Result};
use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Float32Type, Float64Type, TimestampMicrosecondType};
use arrow_schema::{DataType, TimeUnit};
use itertools::Itertools;

use super::batches::{Rows, Source};
use super::cells::{Speller, each, speller, with_nulls};
use super::sample::{refuse_unreadable, sample};
use crate::input::Reading;
use crate::input::dialect::Dialect;
use crate::input::files::decode::Bytes;
use crate::input::files::head::Preamble;
use crate::input::formats::fields;
use crate::input::formats::meaning::{self, Meaning, put_double, put_single};
use crate::input::formats::row_labels::RowLabels;

/// Spark's driver gives a struct's fields as further columns, with this between their keys.
const NESTING: char = '\u{1f}';

/// The part has only the needed columns, which are named by their places in the sample.
pub fn open(
    sample: File,
    part: Bytes,
    budget: usize,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Bytes)> {
    preamble.note("a table, whose rows count as lines");
    let (dialect, columns) = pick(sample, reading, preamble)?;
    let mut rows = Rows::open(Source::Stream(part), budget)?;
    let schema = rows.batch.schema();
    let place = |&(column, _): &(usize, _)| schema.index_of(&column.to_string()).ok();
    let places = columns.iter().map(place).collect::<Option<_>>();
    rows.columns = places.context("its folders give it other columns than the first file has")?;
    rows.may_pack = dialect.is_packed;
    rows.speller = Box::new(move |at, array| spelt_as(columns[at].1, array));
    Ok((dialect, Box::new(rows)))
}

/// The columns that [`open`] will need, and those of them whose cells are ids as they stand.
pub fn needed_columns(sample: File, name: &str, reading: &Reading) -> Result<[Vec<usize>; 2]> {
    let (dialect, columns) = pick(sample, reading, &mut Preamble::of(name))?;
    let ends = dialect.shape.table().into_iter().flat_map(|table| &table.picks[..2]);
    let ids = ends.filter_map(|&pick| Some(columns.get(pick?)?.0));
    let ids = ids.filter(|_| reading.prefix.is_none()).collect();
    Ok([columns.iter().map(|&(column, _)| column).unique().collect(), ids])
}

fn pick(
    first_rows: File,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Dialect, Vec<(usize, Meaning)>)> {
    let first = Rows::open(Source::Stream(Box::new(first_rows)), usize::MAX)?.batch;
    let mut fields = sample(&first, |array| spelt_as(meaning_of(array), array));
    for field in &mut fields {
        field.path = field.name().split(NESTING).map(str::to_owned).collect();
    }
    let labels = RowLabels::of(&fields.iter().map(|field| &field.path).collect_vec(), reading);
    fields.truncate(labels.columns);
    for field in &mut fields {
        field.set_aside_as = field.set_aside_as.or(labels.set_aside(&field.path));
    }
    let arrays = first.columns()[..fields.len()].iter();
    let meanings = arrays.map(|array| Some(meaning_of(array))).collect_vec();
    let table = fields::pick(&fields, reading, preamble)?;
    let (shape, columns) = meaning::converted(table, reading, &meanings);
    refuse_unreadable(columns.iter().map(|&(column, _)| &fields[column]))?;
    let is_packed = shape.can_pack(columns.len());
    Ok((Dialect { preamble: std::mem::take(preamble), shape, keys: None, is_packed }, columns))
}

fn meaning_of(array: &dyn Array) -> Meaning {
    match array.data_type() {
        DataType::Timestamp(TimeUnit::Microsecond, _) => Meaning::MICROSECONDS,
        DataType::Date32 => Meaning::DAYS,
        kind if kind.is_numeric() || *kind == DataType::Boolean => Meaning::AsStored,
        _ => Meaning::Text,
    }
}

fn spelt_as(meaning: Meaning, array: &dyn Array) -> Option<Speller<'_>> {
    let spell = match array.data_type() {
        DataType::Float32 => each::<Float32Type>(array, put_single),
        DataType::Float64 => each::<Float64Type>(array, put_double),
        DataType::Date32 => {
            each::<Date32Type>(array, move |days, text| meaning.put_integer(days.into(), text))
        }
        DataType::Timestamp(TimeUnit::Microsecond, _) => {
            each::<TimestampMicrosecondType>(array, move |time, text| {
                meaning.put_integer(time, text)
            })
        }
        DataType::Binary => Box::new(move |row, text: &mut Vec<u8>| {
            meaning.put_bytes(array.as_binary::<i32>().value(row), text)
        }),
        _ => return speller(array),
    };
    Some(with_nulls(array, spell))
}
