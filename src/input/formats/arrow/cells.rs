//! Spells the cells of an Arrow column as a text file would have them.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, downcast_integer_array};
use arrow_schema::{DataType, TimeUnit};

use crate::base::Put;
use crate::input::formats::packed;

/// Adds the text of a row's cell, which is nothing for a null.
pub type Speller<'a> = Box<dyn Fn(usize, &mut Vec<u8>) + 'a>;

/// None if the column's type has no such text.
pub fn speller(array: &dyn Array) -> Option<Speller<'_>> {
    let spell: Speller = downcast_integer_array!(
        array => Box::new(move |row, text| text.extend(itoa::Buffer::new().format(array.value(row)).as_bytes())),
        DataType::Null => Box::new(|_, _| ()),
        DataType::Boolean => Box::new(move |row, text| text.extend(array.as_boolean().value(row).to_string().as_bytes())),
        DataType::Float32 => each::<Float32Type>(array, |value, text| text.extend(value.to_string().as_bytes())),
        DataType::Float64 => each::<Float64Type>(array, |value, text| value.put(text)),
        DataType::Utf8 => texts(array.as_string::<i32>(), |array, row| array.value(row)),
        DataType::LargeUtf8 => texts(array.as_string::<i64>(), |array, row| array.value(row)),
        DataType::Utf8View => texts(array.as_string_view(), |array, row| array.value(row)),
        DataType::Decimal128(..) => {
            let decimals = array.as_primitive::<Decimal128Type>();
            Box::new(move |row, text| text.extend(decimals.value_as_string(row).as_bytes()))
        }
        DataType::Date32 => each::<Date32Type>(array, |days, text| {
            let time = chrono::DateTime::from_timestamp(i64::from(days) * 86_400, 0);
            text.extend(time.map_or(days.to_string(), |time| time.date_naive().to_string()).as_bytes());
        }),
        DataType::Timestamp(unit, zone) => match (unit, if zone.is_some() { "Z" } else { "" }) {
            (TimeUnit::Second, zone) => times::<TimestampSecondType>(array, zone),
            (TimeUnit::Millisecond, zone) => times::<TimestampMillisecondType>(array, zone),
            (TimeUnit::Microsecond, zone) => times::<TimestampMicrosecondType>(array, zone),
            (TimeUnit::Nanosecond, zone) => times::<TimestampNanosecondType>(array, zone),
        },
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let is_empty = dictionary.values().is_empty();
            let keys = if is_empty { Vec::new() } else { dictionary.normalized_keys() };
            let spell = speller(dictionary.values())?;
            Box::new(move |row, text| keys.get(row).into_iter().for_each(|&key| spell(key, text)))
        }
        _ => return None,
    );
    Some(with_nulls(array, spell))
}

pub(super) fn with_nulls<'a>(array: &'a dyn Array, spell: Speller<'a>) -> Speller<'a> {
    let Some(nulls) = array.nulls() else { return spell };
    Box::new(move |row, text| {
        if nulls.is_valid(row) {
            spell(row, text)
        }
    })
}

/// The column's values, if all are whole numbers that can be packed.
pub fn small_numbers(array: &dyn Array) -> Option<Vec<u32>> {
    fn small<T: Copy + Into<i64>>(values: &[T]) -> Option<Vec<u32>> {
        let is_small = |value: T| (0..packed::LIMIT).contains(&value.into());
        let are_small = values.iter().fold(true, |all, &value| all & is_small(value));
        are_small.then(|| values.iter().map(|&value| value.into() as u32).collect())
    }
    match array.data_type() {
        _ if array.null_count() > 0 => None,
        DataType::Int32 => small(array.as_primitive::<Int32Type>().values()),
        DataType::Int64 => small(array.as_primitive::<Int64Type>().values()),
        _ => None,
    }
}

pub(super) fn each<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    spell: impl Fn(T::Native, &mut Vec<u8>) + 'a,
) -> Speller<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |row, text| spell(values[row], text))
}

fn texts<'a, A>(array: &'a A, value: impl Fn(&A, usize) -> &str + 'a) -> Speller<'a> {
    Box::new(move |row, text| text.extend(value(array, row).as_bytes()))
}

fn times<'a, T: ArrowTimestampType>(array: &'a dyn Array, zone: &'a str) -> Speller<'a> {
    let times = array.as_primitive::<T>();
    Box::new(move |row, text| {
        let time = times.value_as_datetime(row).map(|time| format!("{time}{zone}"));
        text.extend(time.unwrap_or_else(|| "a time out of range".to_owned()).as_bytes());
    })
}
