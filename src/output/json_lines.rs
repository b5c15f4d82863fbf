//! A result as JSON Lines, with an object for each row.

use std::io::Write;

use anyhow::Result;
use itertools::Itertools;

use super::typed::{Type, Typed};

pub fn write(table: &mut Typed, out: &mut impl Write) -> Result<()> {
    table.each_row(|columns, row| {
        let pairs = columns.iter().zip(row).map(|(column, field)| {
            let values = column.values(field).into_iter().map(|value| json(value, column.cells));
            let (name, values) =
                (serde_json::Value::from(&*column.name), values.format(",").to_string());
            match values {
                _ if column.is_list => format!("{name}:[{values}]"),
                _ if values.is_empty() => format!("{name}:null"),
                _ => format!("{name}:{values}"),
            }
        });
        Ok(writeln!(out, "{{{}}}", pairs.format(","))?)
    })
}

fn json(value: String, cells: Type) -> String {
    match cells {
        Type::Text | Type::Date => serde_json::Value::from(value).to_string(),
        // JSON has no infinity.
        Type::Real if value.ends_with("inf") => "null".to_owned(),
        // A reader that guesses types from the first rows must not take the column for whole numbers.
        Type::Real if !value.contains('.') => value + ".0",
        Type::Real | Type::Whole => value,
    }
}
