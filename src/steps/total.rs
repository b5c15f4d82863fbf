//! The `total` step: one reducer adds up integers, so that the order does not affect the sum.
//!
//! Record: `total⇥sum⇥AMOUNT⇥COUNT`.

use anyhow::Result;

use crate::base::number::Rounded;
use crate::stream::{Output, Records};

#[derive(Default)]
pub struct Total {
    pub amount: u128,
    count: u128,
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

    pub fn average(&self) -> Rounded {
        Rounded::ratio(self.amount.checked_div(self.count).unwrap_or(0), Self::ONE)
    }

    pub fn send(&self, out: &mut Output) -> Result<()> {
        out.row(("total", "sum", self.amount, self.count))
    }

    pub fn gather(records: &mut Records) -> Result<Self> {
        let mut total = Self::default();
        while records.next_group()?.is_some() {
            while let Some(mut record) = records.next_of("sum")? {
                total.amount = total.amount.saturating_add(record.payload.take()?);
                total.count = total.count.saturating_add(record.payload.take()?);
            }
        }
        Ok(total)
    }
}
