//! The columns that are read beside an edge's own: those that `--where` tests, and those that a job
//! carries along.

use anyhow::{Result, bail};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::header::columns_named;
use crate::base::error::shown;
use crate::input::values::condition::Condition;
use crate::input::values::split::Field;
use crate::input::values::weight::Decimal;
use crate::input::{Cause, Reading};

#[derive(Default, Serialize, Deserialize)]
pub struct Further {
    tested: Vec<(usize, Condition)>,
    /// Each with its name, which is empty if it has none.
    pub carried: Vec<(usize, Vec<u8>)>,
}

impl Further {
    /// For a table of so many columns, whose first ones have these names.
    pub fn of(names: &[Field], width: usize, reading: &Reading) -> Result<Self> {
        let locate = |condition: &Condition| {
            let name = &condition.column;
            let numbered = name.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
            let Some(column) =
                columns_named(names, name).next().or(numbered.map(|number| number - 1))
            else {
                let known = names.iter().map(|field| shown(&field.text)).join(", ");
                let known =
                    if known.is_empty() { format!("{width} columns without names") } else { known };
                bail!("--where names '{name}', but the table has {known}");
            };
            Ok((column, condition.clone()))
        };
        let conditions = reading.conditions.iter().filter(|_| width > 0);
        let name =
            |column: usize| names.get(column).map(|name| name.text.to_vec()).unwrap_or_default();
        let carried = (0..width).filter(|_| reading.carries_rows);
        Ok(Self {
            tested: conditions.map(locate).try_collect()?,
            carried: carried.map(|column| (column, name(column))).collect(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.tested.is_empty() && self.carried.is_empty()
    }

    /// The numbers of all these columns.
    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        let tested = self.tested.iter_mut().map(|(column, _)| column);
        tested.chain(self.carried.iter_mut().map(|(column, _)| column))
    }

    /// Whether a date in this column is to be spelt as one, where the file stores it otherwise.
    pub fn wants_dates(&self, column: usize) -> bool {
        self.tested.iter().any(|(own, condition)| *own == column && !condition.is_numeric())
            || self.carried.iter().any(|(own, _)| *own == column)
    }

    /// A row that fails one condition is left out, even if another cannot be tested on it.
    pub fn admits<'a>(
        &self,
        cell: impl Fn(usize) -> &'a [u8],
        decimal: Decimal,
    ) -> Result<bool, Cause> {
        let mut verdict = Ok(true);
        for (column, condition) in &self.tested {
            match condition.holds(cell(*column), decimal) {
                Ok(false) => return Ok(false),
                outcome => verdict = verdict.and(outcome),
            }
        }
        verdict
    }

    /// Writes the carried cells with tabs between. A control character in one becomes a space.
    pub fn put_row<'a>(&self, cell: impl Fn(usize) -> &'a [u8], row: &mut Vec<u8>) {
        for (at, (column, _)) in self.carried.iter().enumerate() {
            row.extend((at > 0).then_some(b'\t'));
            row.extend(cell(*column).iter().map(|&byte| byte.max(b' ')));
        }
    }
}
