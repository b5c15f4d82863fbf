//! Which result a job wants from the triangles.

use crate::graph::Cost;
use crate::table::Value;

/// A node's triangles, or arcs between its neighbours, and its degree.
pub type Tally = (u64, u64);

#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Total,
    PerNode,
    Coefficients { directed: bool, average: bool },
    List,
    CommonFriends,
}

impl Want {
    pub fn is_directed(self) -> bool {
        matches!(self, Self::Coefficients { directed: true, .. })
    }

    pub fn is_per_node(self) -> bool {
        matches!(self, Self::PerNode | Self::Coefficients { .. })
    }

    pub fn is_listing(self) -> bool {
        matches!(self, Self::List | Self::CommonFriends)
    }

    pub fn is_one_row(self) -> bool {
        matches!(self, Self::Total | Self::Coefficients { average: true, .. })
    }

    /// The bytes per node of all the threads' counters together.
    pub fn counter_bytes(self) -> usize {
        let credit = if self.is_per_node() { size_of::<u64>() } else { 0 };
        (size_of::<u8>() + credit) * rayon::current_num_threads()
    }

    pub fn cost(self) -> Cost {
        let lists = match self {
            _ if self.is_directed() => Cost::LISTS.weighted(),
            _ if self.is_listing() => Cost::LISTS.mirrored(),
            _ => Cost::LISTS,
        };
        // A counter is longer than that, but the pages that no node touches take no memory. The
        // rows are made beside each node's sum and its degree.
        let tally = if self.is_per_node() { size_of::<u64>() + size_of::<u32>() } else { 0 };
        lists.and_for_each_node(self.counter_bytes().max(tally))
    }

    /// The actual and possible arcs among a node's neighbours. An undirected edge counts as two.
    pub fn ratio(self, (found, degree): Tally) -> (u64, u128) {
        let arcs = if self.is_directed() { found } else { found.saturating_mul(2) };
        let degree = u128::from(degree.min(1 << 44));
        (arcs, degree * degree.saturating_sub(1))
    }

    /// The value in a node's row.
    pub fn value(self, tally: Tally) -> Value<'static> {
        let (arcs, possible) = self.ratio(tally);
        if self == Self::PerNode {
            Value::Count(tally.0)
        } else {
            Value::Ratio(arcs.into(), possible)
        }
    }

    /// The one row of a total or an average.
    pub fn measure(self, total: &Total) -> (&'static str, Value<'static>) {
        match self {
            Self::Total => ("triangles", Value::Count(total.amount.try_into().unwrap_or(u64::MAX))),
            _ => (
                "average",
                Value::Ratio(total.amount.checked_div(total.count).unwrap_or(0), Total::ONE),
            ),
        }
    }
}

/// A sum of integers, so that the order does not affect it.
#[derive(Default)]
pub struct Total {
    pub amount: u128,
    pub count: u128,
}

impl Total {
    const ONE: u128 = 1 << 64;

    /// Adds a ratio of at most 1 as a fixed-point number. 0/0 counts as 0.
    pub fn add_ratio(&mut self, (numerator, denominator): (u64, u128)) {
        self.amount = self.amount.saturating_add(
            (u128::from(numerator) * Self::ONE).checked_div(denominator).unwrap_or(0),
        );
        self.count += 1;
    }
}
