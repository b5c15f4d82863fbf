//! One cell of a result, before any rounding.

use super::schema::Schema;
use crate::base::number::{Rounded, Score, rising};
use crate::base::time::Time;
use crate::graph::Node;

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Node(Node),
    /// The name of a measure.
    Word(&'a str),
    Count(u64),
    /// Text shows all its digits.
    Real(f64),
    /// An estimate. Text shows ten digits.
    Score(f64),
    /// An exact fraction of at most 1, where 0/0 is 0. Text shows ten digits.
    Ratio(u128, u128),
    List(&'a [Node]),
    /// The code of a [`Time`].
    Time(f64),
    Times(&'a [f64]),
}

impl Value<'_> {
    /// The nearest float, if this is a number.
    pub fn real(self) -> Option<f64> {
        match self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) | Self::Score(real) => Some(real),
            Self::Ratio(_, 0) => Some(0.0),
            Self::Ratio(part, whole) => Some(part.min(whole) as f64 / whole as f64),
            Self::Time(time) => Some(Time(time).number()),
            Self::Node(_) | Self::Word(_) | Self::List(_) | Self::Times(_) => None,
        }
    }
}

impl Schema {
    /// A sort key that puts the top row first, from the values after a row's node. Values that
    /// text shows alike are tied, so that the printed rows are in order.
    pub fn rank(&self, values: &[Value]) -> u64 {
        let (mut count, mut real) = (0_u64, None);
        for (_, &value) in self.columns[1..].iter().zip(values).filter(|(column, _)| column.ranks) {
            match value {
                Value::Count(more) => count = count.saturating_add(more),
                Value::Real(more) => real = Some(real.unwrap_or(0.0) + more),
                Value::Score(score) => return Score::new(score).falling(),
                Value::Ratio(part, whole) => return Rounded::ratio(part, whole).falling(),
                _ => {}
            }
        }
        !real.map_or(count, |real| rising(real + count as f64))
    }
}
