//! A condition of `--where`, which one cell of each row must meet.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::weight::Decimal;
use crate::base::error::shown;
use crate::base::number::{parse_float, parse_whole};
use crate::base::time::Time;
use crate::graph::Weights;
use crate::input::Cause;

#[derive(Clone, Serialize, Deserialize)]
pub struct Condition {
    /// The column's name or number, as the user wrote it.
    pub column: String,
    test: Test,
}

#[derive(Clone, Serialize, Deserialize)]
enum Test {
    Is(Vec<String>),
    IsNot(Vec<String>),
    StartsWith(Vec<String>),
    /// A number or the code of a date, and whether a cell passes that is below, at and above it.
    Compares(f64, [bool; 3]),
}

impl Condition {
    pub fn parse(text: &str) -> Result<Self, String> {
        const SIGNS: [&str; 8] = ["!=", "^=", "<=", ">=", "==", "=", "<", ">"];
        let found = SIGNS.into_iter().filter_map(|sign| Some((text.find(sign)?, sign)));
        let (at, sign) = found.min_by_key(|&(at, _)| at).ok_or(
            "give a column, one of = != ^= < <= > >=, and a value, in quotes such as 'amount>=100'",
        )?;
        let (column, value) = (text[..at].trim(), text[at + sign.len()..].trim());
        if column.is_empty() {
            return Err(format!("name a column before {sign}"));
        }
        let choices = value.split('|').map(|choice| choice.trim().to_owned()).collect();
        let test = match sign {
            "=" | "==" => Test::Is(choices),
            "!=" => Test::IsNot(choices),
            "^=" => Test::StartsWith(choices),
            _ => {
                let bound =
                    Time::parse(value.as_bytes()).map_err(|fault| format!("'{value}' {fault}"))?;
                Test::Compares(bound.0, ['<', '=', '>'].map(|letter| sign.contains(letter)))
            }
        };
        Ok(Self { column: column.to_owned(), test })
    }

    /// Whether it compares the cells with a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self.test, Test::Compares(bound, _) if !Time(bound).is_date())
    }

    pub fn holds(&self, cell: &[u8], decimal: Decimal) -> Result<bool, Cause> {
        let is_cell = |choice: &String| choice.as_bytes() == cell;
        Ok(match &self.test {
            Test::Is(choices) => choices.iter().any(is_cell),
            Test::IsNot(choices) => !choices.iter().any(is_cell),
            Test::StartsWith(choices) => {
                choices.iter().any(|start| cell.starts_with(start.as_bytes()))
            }
            &Test::Compares(bound, passes) => {
                passes[(self.compare(cell, bound, decimal)? as i8 + 1) as usize]
            }
        })
    }

    fn compare(&self, cell: &[u8], bound: f64, decimal: Decimal) -> Result<Ordering, Cause> {
        let role = || format!("cell of '{}' for --where", self.column);
        if self.is_numeric() {
            let number = decimal.read(cell, "", Weights::Signed);
            return Ok(number
                .or_else(|_| decimal.read(cell, &role(), Weights::Signed))?
                .total_cmp(&bound));
        }
        let time = match (parse_whole::<u64>(cell), cell.len()) {
            (Some(_), 8) => Time::parse_date(&[&cell[..4], &cell[4..6], &cell[6..]].join(&b'-')),
            (Some(seconds), 9..=10) => return Ok((seconds as f64).total_cmp(&Time(bound).number())),
            _ if parse_float(cell).is_some() => {
                Err("is a number, and cannot be compared with a date")
            }
            _ => Time::parse_date(cell),
        };
        let time = time.map_err(|fault| format!("the {} {} {fault}", role(), shown(cell)))?;
        Ok(time.instant().cmp(&Time(bound).instant()))
    }
}
