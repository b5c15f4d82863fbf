//! A finished result as rows of typed cells, for the formats that have types.

use std::fs::File;

use anyhow::Result;

use super::finished::{End, Finished, Heading};
use super::names::from_start;
use crate::base::Put;
use crate::base::number::parse_float;
use crate::base::time::Time;
use crate::input::list_members;
use crate::table::Kind;

/// The type of a cell, or of the members of a list.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Type {
    Whole,
    Real,
    Text,
    /// Microseconds since 1970.
    Date,
}

pub struct Column {
    pub name: String,
    pub cells: Type,
    pub is_list: bool,
}

impl Column {
    /// The cell, unless it is missing, or the members of the list.
    pub fn values(&self, field: &str) -> Vec<String> {
        let text = |member| String::from_utf8(member).unwrap_or_default();
        match field {
            "" => Vec::new(),
            "inf" if self.cells == Type::Date => Vec::new(),
            _ if self.is_list => list_members(field.as_bytes()).map(text).collect(),
            _ => vec![field.to_owned()],
        }
    }
}

pub struct Typed {
    pub columns: Vec<Column>,
    heading: Heading,
    rows: File,
}

impl Typed {
    /// The columns from `first_added` on come from the user's tables. They are numbers only if all
    /// their cells would be spelt the same as numbers, so a code such as `007` stays text.
    pub fn new(heading: Heading, first_added: usize, rows: File) -> Result<Self> {
        let mut typed = Self { columns: Vec::new(), heading, rows };
        let kinds: Vec<_> = typed.heading.columns.iter().map(|&(_, kind)| kind).collect();
        let is_time = |kind: &Kind| matches!(kind, Kind::Time | Kind::Times);
        let (mut added, mut has_dates) = (vec![Type::Whole; kinds.len()], false);
        if first_added < kinds.len() || kinds.iter().any(is_time) {
            typed.each_row(|_, row| {
                for (at, cell) in row.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                    has_dates |=
                        kinds[at] == Kind::Time && Time::parse_date(cell.as_bytes()).is_ok();
                    if at >= first_added && type_of(cell) > added[at] {
                        added[at] = type_of(cell);
                    }
                }
                Ok(())
            })?;
        }
        for (at, (name, kind)) in typed.heading.columns.iter().enumerate() {
            let cells = match kind {
                _ if at >= first_added => added[at],
                Kind::Count => Type::Whole,
                Kind::Time | Kind::Times if has_dates => Type::Date,
                Kind::Real | Kind::Time | Kind::Times => Type::Real,
                Kind::Id | Kind::List => Type::Text,
            };
            let is_list = matches!(kind, Kind::List | Kind::Times);
            typed.columns.push(Column { name: name.clone(), cells, is_list });
        }
        Ok(typed)
    }

    pub fn each_row(
        &mut self,
        mut visit: impl FnMut(&[Column], &[String]) -> Result<()>,
    ) -> Result<()> {
        let mut rows = from_start(&mut self.rows)?;
        let mut fields = Finished::new(&mut rows, &self.heading);
        let (mut row, mut field) = (Vec::new(), Vec::new());
        while let Some((_, piece, end)) = fields.next()? {
            field.extend_from_slice(piece);
            if end != End::More {
                row.push(String::from_utf8_lossy(&field).into_owned());
                field.clear();
            }
            if end == End::Row {
                row.resize(self.heading.columns.len(), String::new());
                visit(&self.columns, &row)?;
                row.clear();
            }
        }
        Ok(())
    }
}

fn type_of(cell: &str) -> Type {
    // A float holds whole numbers exactly only up to here.
    let is_whole = |number: i64| number.to_string() == cell && number.unsigned_abs() < 1 << 53;
    let digits =
        if cell.contains('.') { cell.trim_end_matches('0').trim_end_matches('.') } else { cell };
    let is_real = |number: f64| {
        number.to_bytes() == digits.as_bytes() && (number.abs() < 9e15 || cell == "inf")
    };
    if cell.parse().is_ok_and(is_whole) {
        Type::Whole
    } else if parse_float(cell.as_bytes()).is_some_and(is_real) {
        Type::Real
    } else {
        Type::Text
    }
}
