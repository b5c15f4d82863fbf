//! A result as Parquet, in row groups that fit the budget.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result};
use parquet::basic::{
    Compression, ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical,
};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type as Field;

use super::typed::{Column, Type, Typed};
use crate::base::time::Time;

/// What a cell takes in memory until it is written, besides its text.
const CELL_BYTES: usize = 128;

pub fn write(table: &mut Typed, budget: usize, out: impl Write + Send) -> Result<()> {
    let fields = table.columns.iter().map(field).collect::<Result<_>>()?;
    let schema = Field::group_type_builder("schema").with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties))?;
    let mut group: Vec<Cells> = table.columns.iter().map(|_| Cells::default()).collect();
    let mut bytes = 0;
    table.each_row(|columns, row| {
        for ((column, cells), field) in columns.iter().zip(&mut group).zip(row) {
            let values = column.values(field);
            bytes += field.len() + CELL_BYTES * values.len().max(1);
            cells.add(column.cells, values)?;
        }
        if bytes > (budget / 4).clamp(4 << 20, 128 << 20) {
            bytes = 0;
            write_group(columns, &mut group, &mut file)?;
        }
        Ok(())
    })?;
    if bytes > 0 {
        write_group(&table.columns, &mut group, &mut file)?;
    }
    Ok(file.close().map(drop)?)
}

fn field(column: &Column) -> Result<Arc<Field>> {
    let (physical, logical) = match column.cells {
        Type::Whole => (Physical::INT64, None),
        Type::Real => (Physical::DOUBLE, None),
        Type::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Type::Date => (Physical::INT64, Some(LogicalType::timestamp(false, TimeUnit::MICROS))),
    };
    let leaf = |name, repetition| {
        let builder = Field::primitive_type_builder(name, physical).with_repetition(repetition);
        builder.with_logical_type(logical.clone()).build().map(Arc::new)
    };
    if !column.is_list {
        return Ok(leaf(&column.name, Repetition::OPTIONAL)?);
    }
    let members = Field::group_type_builder("list")
        .with_repetition(Repetition::REPEATED)
        .with_fields(vec![leaf("element", Repetition::REQUIRED)?]);
    let list = Field::group_type_builder(&column.name)
        .with_repetition(Repetition::REQUIRED)
        .with_converted_type(ConvertedType::LIST)
        .with_fields(vec![Arc::new(members.build()?)]);
    Ok(Arc::new(list.build()?))
}

#[derive(Default)]
struct Cells {
    wholes: Vec<i64>,
    reals: Vec<f64>,
    texts: Vec<ByteArray>,
    /// Parquet's levels: whether there is a value, and whether it goes on with a list.
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
}

impl Cells {
    fn add(&mut self, cells: Type, values: Vec<String>) -> Result<()> {
        for at in 0..values.len().max(1) {
            self.definitions.push((at < values.len()).into());
            self.repetitions.push((at > 0).into());
        }
        for value in values {
            match cells {
                Type::Whole => self.wholes.push(value.parse()?),
                Type::Real => self.reals.push(value.parse()?),
                Type::Text => self.texts.push(value.into_bytes().into()),
                Type::Date => {
                    let time = Time::parse_date(value.as_bytes()).ok().and_then(Time::microseconds);
                    self.wholes.push(time.context("a time is no date")?);
                }
            }
        }
        Ok(())
    }
}

fn write_group(
    columns: &[Column],
    group: &mut [Cells],
    file: &mut SerializedFileWriter<impl Write + Send>,
) -> Result<()> {
    let mut writer = file.next_row_group()?;
    for (column, cells) in columns.iter().zip(group.iter_mut().map(std::mem::take)) {
        let mut chunk = writer.next_column()?.context("a column is missing")?;
        let (has, goes_on) =
            (Some(&cells.definitions[..]), column.is_list.then_some(&cells.repetitions[..]));
        match column.cells {
            Type::Whole | Type::Date => {
                chunk.typed::<Int64Type>().write_batch(&cells.wholes, has, goes_on)
            }
            Type::Real => chunk.typed::<DoubleType>().write_batch(&cells.reals, has, goes_on),
            Type::Text => chunk.typed::<ByteArrayType>().write_batch(&cells.texts, has, goes_on),
        }?;
        chunk.close()?;
    }
    Ok(writer.close().map(drop)?)
}
