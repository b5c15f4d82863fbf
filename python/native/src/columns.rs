//! The columns of a result as Arrow arrays.

use std::str::FromStr;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, ArrowPrimitiveType, Float64Array, Int64Array, LargeListArray, LargeStringArray,
    PrimitiveArray, TimestampMicrosecondArray, downcast_integer,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{DataType, Field};
use mrgraph::{Column, Kind, Table};

/// None if an id is not of that type.
pub fn ids<'a>(ids: impl Iterator<Item = &'a str>, of: &DataType) -> Option<ArrayRef> {
    macro_rules! parsed {
        ($integer:ty) => {
            integers::<$integer>(ids)
        };
    }
    downcast_integer! {
        of => (parsed),
        _ => Some(Arc::new(LargeStringArray::from_iter_values(ids.collect::<Vec<_>>()))),
    }
}

fn integers<'a, T>(ids: impl Iterator<Item = &'a str>) -> Option<ArrayRef>
where
    T: ArrowPrimitiveType<Native: FromStr>,
{
    let values = ids.map(|id| id.parse().ok()).collect::<Option<Vec<T::Native>>>()?;
    Some(Arc::new(PrimitiveArray::<T>::new(values.into(), None)))
}

fn times(seconds: impl Iterator<Item = f64>, are_dates: bool) -> ArrayRef {
    if !are_dates {
        return Arc::new(Float64Array::from_iter_values(seconds));
    }
    let date = |seconds: f64| seconds.is_finite().then(|| (seconds * 1e6).round() as i64);
    Arc::new(seconds.map(date).collect::<TimestampMicrosecondArray>())
}

fn lists(lengths: Vec<usize>, members: ArrayRef) -> ArrayRef {
    let member = Arc::new(Field::new_list_field(members.data_type().clone(), true));
    Arc::new(LargeListArray::new(member, OffsetBuffer::from_lengths(lengths), members, None))
}

pub fn array(table: &Table, column: &Column, id_type: &DataType) -> Option<ArrayRef> {
    let (name, mut lengths) = (column.name(), Vec::new());
    Some(match column.kind() {
        Kind::Id if name == "measure" => ids(table.ids(name)?, &DataType::LargeUtf8)?,
        Kind::Id => ids(table.ids(name)?, id_type)?,
        Kind::Count => Arc::new(Int64Array::from_iter_values(
            table.counts(name)?.iter().map(|&count| count as i64),
        )),
        Kind::Real => Arc::new(Float64Array::from(table.reals(name)?.to_vec())),
        Kind::Time => times(table.reals(name)?.iter().copied(), table.has_dates()),
        Kind::List => {
            let members = ids(
                table.lists(name)?.inspect(|list| lengths.push(list.len())).flatten(),
                id_type,
            )?;
            lists(lengths, members)
        }
        Kind::Times => {
            let all = table.times(name)?.inspect(|list| lengths.push(list.len()));
            let members = times(all.flatten().copied(), table.has_dates());
            lists(lengths, members)
        }
        _ => return None,
    })
}
