//! What a Parquet column's stored values stand for, and how each is spelt as text.

use std::fmt::Display;
use std::io::Write;

use chrono::DateTime;
use half::f16;
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;

use super::shape::{self, Shape};
use super::table::Table;
use crate::base::Put;
use crate::graph::id;
use crate::input::Reading;
use crate::input::values::weight::Decimal;

/// Times are worked out in nanoseconds.
const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 24 * 60 * 60 * SECOND;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;
const LARGEST_SCALE: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Text,
    /// Booleans and floats, which need no more than their physical type.
    AsStored,
    Signed,
    Unsigned,
    Decimal {
        scale: usize,
    },
    Float16,
    Uuid,
    /// A date or a timestamp, spelt as Unix seconds with any fraction. `tick` is in nanoseconds.
    Instant {
        tick: i64,
    },
    /// The same, spelt as its day in UTC, which cannot be mistaken for another kind of time.
    Day {
        tick: i64,
    },
    /// The same, spelt as a date in UTC, with the time of day unless it is a mere date.
    Date {
        tick: i64,
    },
    TimeOfDay {
        tick: i64,
    },
}

/// The shape of the converted rows, and each column to convert with how this use of it is spelt.
/// A column that cannot be read has no meaning.
pub fn converted(
    mut table: Table,
    reading: &Reading,
    meanings: &[Option<Meaning>],
) -> (Shape, Vec<(usize, Meaning)>) {
    // `--decimal-comma` is about text. A number is always spelt with a point.
    let weight = table.picks[2].and_then(|column| *meanings.get(column)?);
    if weight.is_some_and(|meaning| meaning != Meaning::Text) {
        table.decimal = Decimal::Point;
    }
    if table.has_dates.is_some() && weight.is_some_and(|meaning| meaning.as_date() != meaning) {
        table.has_dates = Some(true);
    }
    let (shape, columns) = shape::converted(table, reading);
    let spelt = |(at, column): (usize, usize)| {
        let meaning = meanings[column].unwrap_or(Meaning::Text);
        let meaning = match shape.table() {
            Some(table) if table.picks[3] == Some(at) => meaning.by_day(),
            Some(table) if table.picks[2] == Some(at) && table.has_dates.is_some() => {
                meaning.as_date()
            }
            Some(table) if table.further.wants_dates(at) => meaning.as_date(),
            _ => meaning,
        };
        (column, meaning)
    };
    let columns = columns.into_iter().enumerate().map(spelt).collect();
    (shape, columns)
}

impl Meaning {
    pub const MICROSECONDS: Self = Self::Instant { tick: 1000 };
    pub const DAYS: Self = Self::Instant { tick: DAY as i64 };

    /// The error names a type that is not read.
    pub fn of(column: &ColumnDescriptor) -> Result<Self, &'static str> {
        use {ConvertedType as Old, LogicalType as New};
        let tick = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        // The crate fills in the old annotation wherever the new one has an equivalent.
        Ok(match (column.logical_type_ref(), column.converted_type()) {
            (Some(New::Uuid), _) => Self::Uuid,
            (Some(New::Float16), _) => Self::Float16,
            (Some(New::Timestamp(time)), _) => Self::Instant { tick: tick(&time.unit) },
            (Some(New::Time(time)), _) => Self::TimeOfDay { tick: tick(&time.unit) },
            (Some(New::Geometry(_)), _) => return Err("GEOMETRY"),
            (Some(New::Geography(_)), _) => return Err("GEOGRAPHY"),
            (_, Old::INTERVAL) => return Err("INTERVAL"),
            (_, Old::BSON) => return Err("BSON"),
            (_, Old::TIMESTAMP_MILLIS) => Self::Instant { tick: tick(&TimeUnit::MILLIS) },
            (_, Old::TIMESTAMP_MICROS) => Self::Instant { tick: tick(&TimeUnit::MICROS) },
            (_, Old::TIME_MILLIS) => Self::TimeOfDay { tick: tick(&TimeUnit::MILLIS) },
            (_, Old::TIME_MICROS) => Self::TimeOfDay { tick: tick(&TimeUnit::MICROS) },
            (_, Old::DATE) => Self::DAYS,
            (_, Old::DECIMAL) => match column.type_scale().try_into() {
                Ok(scale @ ..=LARGEST_SCALE) => Self::Decimal { scale },
                _ => return Err("DECIMAL with a huge scale"),
            },
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::INT_8 | Old::INT_16 | Old::INT_32 | Old::INT_64) => Self::Signed,
            (_, Old::UTF8 | Old::ENUM | Old::JSON) => Self::Text,
            // A column of the type `Unknown` has only nulls.
            (None | Some(New::Unknown), Old::NONE) => match column.physical_type() {
                Type::BOOLEAN | Type::FLOAT | Type::DOUBLE => Self::AsStored,
                Type::INT32 | Type::INT64 => Self::Signed,
                Type::INT96 => Self::Instant { tick: 1 },
                Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY => Self::Text,
            },
            _ => return Err("of an unknown logical type"),
        })
    }

    /// For a column whose dates alone matter.
    fn by_day(self) -> Self {
        match self {
            Self::Instant { tick } => Self::Day { tick },
            other => other,
        }
    }

    /// For a column whose times are compared with dates, or are shown.
    fn as_date(self) -> Self {
        if let Self::Instant { tick } = self { Self::Date { tick } } else { self }
    }

    #[inline]
    pub fn put_integer(self, value: i64, to: &mut Vec<u8>) {
        match self {
            Self::Unsigned => (value as u64).put(to),
            Self::Decimal { scale } => put_decimal(value, scale, to),
            Self::Instant { tick }
            | Self::Day { tick }
            | Self::Date { tick }
            | Self::TimeOfDay { tick } => {
                self.put_time(i128::from(value) * i128::from(tick), to);
            }
            _ => itoa::Buffer::new().format(value).put(to),
        }
    }

    /// The old kind of timestamp holds the nanoseconds of the day, and then the Julian day.
    pub fn put_int96(self, time: &Int96, to: &mut Vec<u8>) {
        let [low, high, day] = [0, 1, 2].map(|word| time.data()[word]);
        let nanoseconds = i64::from(high) << 32 | i64::from(low);
        let days = i128::from(day as i32) - JULIAN_DAY_OF_1970;
        self.put_time(days * DAY + i128::from(nanoseconds), to);
    }

    fn put_time(self, nanoseconds: i128, to: &mut Vec<u8>) {
        let day = || DateTime::from_timestamp(nanoseconds.div_euclid(SECOND).try_into().ok()?, 0);
        if let Self::Day { .. } = self
            && let Some(day) = day()
        {
            return day.date_naive().to_string().as_str().put(to);
        }
        if let (Self::Date { tick }, Some(time)) = (self, day()) {
            let _ = write!(to, "{}", time.date_naive());
            if i128::from(tick) < DAY {
                to.push(b' ');
                Self::TimeOfDay { tick }.put_time(nanoseconds.rem_euclid(DAY), to);
            }
            return;
        }
        let sign = if nanoseconds < 0 { "-" } else { "" };
        let (seconds, fraction) = (nanoseconds.abs() / SECOND, nanoseconds.abs() % SECOND);
        let _ = if let Self::TimeOfDay { .. } = self {
            write!(to, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        } else {
            write!(to, "{sign}{seconds}")
        };
        if fraction > 0 {
            format!(".{fraction:09}").trim_end_matches('0').put(to);
        }
    }

    pub fn put_bytes(self, bytes: &[u8], to: &mut Vec<u8>) {
        match (self, bytes) {
            (Self::Decimal { scale }, _) => {
                put_decimal(BigInt::from_signed_bytes_be(bytes), scale, to);
            }
            (Self::Float16, &[low, high]) => put_double(f16::from_le_bytes([low, high]).into(), to),
            (Self::Uuid, _) => {
                for (at, byte) in bytes.iter().enumerate() {
                    let dash = if [4, 6, 8, 10].contains(&at) { "-" } else { "" };
                    let _ = write!(to, "{dash}{byte:02x}");
                }
            }
            // One byte over the limit is enough for the id to be refused.
            _ => bytes[..bytes.len().min(id::LONGEST + 1)].put(to),
        }
    }
}

/// A whole number keeps all its digits, since it may be an id. NaN is a null, as in pandas.
pub fn put_double(value: f64, to: &mut Vec<u8>) {
    if value as i64 as f64 == value && value.abs() < i64::MAX as f64 {
        itoa::Buffer::new().format(value as i64).put(to);
    } else if value.abs() >= i64::MAX as f64 {
        let _ = write!(to, "{value:.0}");
    } else if !value.is_nan() {
        value.put(to);
    }
}

/// A fraction has only the digits that a 32-bit float can tell apart, so that 0.1 stays 0.1.
pub fn put_single(value: f32, to: &mut Vec<u8>) {
    if value.fract().abs() > 0.0 {
        let _ = write!(to, "{value}");
    } else {
        put_double(value.into(), to);
    }
}

fn put_decimal(unscaled: impl Display, scale: usize, to: &mut Vec<u8>) {
    // The sign counts towards the width, so there always is one.
    let digits = format!("{unscaled:+0width$}", width = scale + 2);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let point = if scale > 0 { "." } else { "" };
    let _ = write!(to, "{}{point}{fraction}", whole.trim_start_matches('+'));
}
