//! The `total` step: one reducer adds up integers, so that the order does not affect the sum.
//!
//! Record: `total⇥sum⇥AMOUNT⇥COUNT`.

use anyhow::Result;

use crate::algorithms::triangles::want::Total;
use crate::stream::{Output, Records};

impl Total {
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
