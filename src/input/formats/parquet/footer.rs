//! Reads the footer of a Parquet file one row group at a time.
//!
//! The footer describes every column of every row group, and the `parquet` crate can only decode
//! all of it at once, which may take many times the budget. So this finds where each part ends, in
//! Thrift's compact encoding, and hands the crate a footer that has only that part.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};
use parquet::file::metadata::{
    ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy, RowGroupMetaData,
};
use parquet::file::reader::Length;
use parquet::schema::types::SchemaDescPtr;

use super::damage::{DAMAGED, decoding};
use super::shared_file::{FileFrom, SharedFile};
use crate::input::files::unpack::{room, too_large};

/// Thrift's kinds of value.
const STOP: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const STRUCT: u8 = 12;

/// The numbers of the footer's fields.
const SCHEMA: u64 = 2;
const ROWS: u64 = 3;
const ROW_GROUPS: u64 = 4;

/// A field opens with its kind, and with how much its number exceeds the previous field's.
const BEFORE_SCHEMA: &[u8] = &[2 << 4 | LIST];
/// The version, a count of rows that nothing uses, and the start of a list of one row group.
const BEFORE_ROW_GROUP: &[u8] = &[1 << 4 | I32, 2, 2 << 4 | I64, 0, 1 << 4 | LIST, 1 << 4 | STRUCT];

const DEEPEST: usize = 32;
/// A part of the footer takes up to about this many times its size once it is decoded.
const GROWTH: usize = 8;

pub struct Footer {
    pub schema: SchemaDescPtr,
    thrift: Thrift,
    groups_left: u64,
    /// `None` if the file does not count its rows, as some old writers did not.
    rows_left: Option<i64>,
}

impl Footer {
    pub fn open(file: &SharedFile, budget: usize) -> Result<Self> {
        let mut tail = [[0; 4]; 2];
        let end = file.len().checked_sub(8).context(DAMAGED)?;
        file.starting_at(end).read_exact(tail.as_flattened_mut())?;
        ensure!(tail[1] == *b"PAR1", DAMAGED);
        let at = end.checked_sub(u32::from_le_bytes(tail[0]).into()).context(DAMAGED)?;
        let bytes = BufReader::new(file.starting_at(at)).take(end - at);
        let mut thrift = Thrift { bytes, copy: Vec::new(), budget };
        let (mut schema, mut rows, mut field) = (None, 0, 0);
        loop {
            let kind = thrift.field(&mut field)?;
            match (field, kind) {
                (SCHEMA, LIST) => {
                    let part = thrift.wrapped(BEFORE_SCHEMA, LIST)?;
                    schema = Some(decoding(|| ParquetMetaDataReader::decode_schema(part))?);
                }
                (ROWS, I64) => rows = (thrift.varint()? >> 1) as i64,
                (ROW_GROUPS, LIST) => break,
                _ => thrift.pass(kind, 0)?,
            }
        }
        let (groups_left, _) = thrift.list()?;
        let rows_left = (rows > 0).then_some(rows);
        Ok(Self { schema: schema.context(DAMAGED)?, thrift, groups_left, rows_left })
    }

    /// The next row group that has rows.
    pub fn next_group(&mut self) -> Result<Option<RowGroupMetaData>> {
        let options = ParquetMetaDataOptions::new()
            .with_schema(self.schema.clone())
            .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
            .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
        while self.groups_left > 0 {
            self.groups_left -= 1;
            let part = self.thrift.wrapped(BEFORE_ROW_GROUP, STRUCT)?;
            let footer = decoding(|| {
                ParquetMetaDataReader::decode_metadata_with_options(part, Some(&options))
            })?;
            let group = footer.into_builder().take_row_groups().pop().context(DAMAGED)?;
            ensure!(group.num_rows() >= 0, DAMAGED);
            self.rows_left = self.rows_left.map(|rows| rows.saturating_sub(group.num_rows()));
            if group.num_rows() > 0 {
                return Ok(Some(group));
            }
        }
        ensure!(self.rows_left.is_none_or(|rows| rows == 0), DAMAGED);
        Ok(None)
    }

    /// About how much memory the description of the latest row group takes.
    pub fn bytes_held(&self) -> usize {
        self.thrift.copy.len() * GROWTH
    }
}

/// Passes over values, and keeps a copy of their bytes.
struct Thrift {
    bytes: io::Take<BufReader<FileFrom>>,
    copy: Vec<u8>,
    budget: usize,
}

impl Thrift {
    /// The next value, as the last field of a struct that starts with `before`.
    fn wrapped(&mut self, before: &[u8], kind: u8) -> Result<&[u8]> {
        self.copy.splice(.., before.iter().copied());
        self.pass(kind, 0)?;
        self.copy.push(STOP);
        Ok(&self.copy)
    }

    fn take(&mut self, count: u64) -> Result<&[u8]> {
        ensure!(count <= self.bytes.limit(), DAMAGED);
        let (start, end) = (self.copy.len(), self.copy.len() + count as usize);
        ensure!(
            end * GROWTH <= room(self.budget),
            too_large("the description of the Parquet columns takes", None, self.budget)
        );
        self.copy.resize(end, 0);
        self.bytes.read_exact(&mut self.copy[start..])?;
        Ok(&self.copy[start..])
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        bail!(DAMAGED)
    }

    /// Returns the kind of a struct's next field, and moves `number` on to it.
    fn field(&mut self, number: &mut u64) -> Result<u8> {
        let byte = self.byte()?;
        match byte >> 4 {
            _ if byte == STOP => {}
            0 => *number = self.varint()? >> 1,
            step => *number += u64::from(step),
        }
        Ok(byte & 15)
    }

    /// The length of a list, and the kind of its items.
    fn list(&mut self) -> Result<(u64, u8)> {
        let byte = self.byte()?;
        Ok((if byte >> 4 == 15 { self.varint()? } else { (byte >> 4).into() }, byte & 15))
    }

    fn pass(&mut self, kind: u8, depth: usize) -> Result<()> {
        ensure!(depth < DEEPEST, DAMAGED);
        match kind {
            TRUE | FALSE => {}
            BYTE => _ = self.byte()?,
            I16 | I32 | I64 => _ = self.varint()?,
            DOUBLE => _ = self.take(8)?,
            BINARY => {
                let length = self.varint()?;
                self.take(length)?;
            }
            LIST | SET => {
                let (length, kind) = self.list()?;
                // A boolean has a byte of its own only in a list.
                let kind = if matches!(kind, TRUE | FALSE) { BYTE } else { kind };
                (0..length).try_for_each(|_| self.pass(kind, depth + 1))?;
            }
            STRUCT => {
                while let kind @ 1.. = self.field(&mut 0)? {
                    self.pass(kind, depth + 1)?;
                }
            }
            _ => bail!(DAMAGED),
        }
        Ok(())
    }
}
