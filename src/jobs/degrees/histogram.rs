//! How many nodes have each degree. m edges allow only about 2√m different degrees.
//!
//! Record: `DEGREE⇥nodes⇥COUNT`.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::base::Fields;
use crate::stream::{Output, Records};

const LONGEST_BAR: u128 = 50;

#[derive(Default)]
pub struct Histogram(BTreeMap<u64, u64>);

impl Histogram {
    pub fn add(&mut self, degree: u64, nodes: u64) {
        let count = self.0.entry(degree).or_default();
        *count = count.saturating_add(nodes);
    }

    pub fn send(&self, out: &mut Output) -> Result<()> {
        self.0.iter().try_for_each(|(degree, nodes)| out.row((degree, "nodes", nodes)))
    }

    pub fn gather(records: &mut Records) -> Result<Self> {
        let mut histogram = Self::default();
        while let Some(mut record) = records.any()? {
            histogram.add(Fields(record.group).take()?, record.payload.take()?);
        }
        Ok(histogram)
    }

    pub fn print(&self, as_plot: bool, out: &mut Output) -> Result<()> {
        if as_plot { self.plot(out) } else { self.0.iter().try_for_each(|row| out.row(row)) }
    }

    /// Bins 0, 1, 2-3, 4-7 and so on.
    fn plot(&self, out: &mut Output) -> Result<()> {
        let mut bins = Self::default();
        self.0.iter().for_each(|(degree, &nodes)| {
            bins.add((u64::BITS - degree.leading_zeros()).into(), nodes)
        });
        let (Some(&first), Some(&last), Some(&tallest)) =
            (bins.0.keys().next(), bins.0.keys().last(), bins.0.values().max())
        else {
            return Ok(());
        };
        let label = |bin: u64| {
            if bin < 2 {
                bin.to_string()
            } else {
                format!("{}-{}", 1_u128 << (bin - 1), (1_u128 << bin) - 1)
            }
        };
        let (left, right) = (label(last).len().max(6), tallest.to_string().len().max(5));
        out.row(format!("{:>left$}  {:>right$}", "degree", "nodes").as_str())?;
        (first..=last).try_for_each(|bin| {
            let nodes = bins.0.get(&bin).copied().unwrap_or(0);
            let bar = "#"
                .repeat((u128::from(nodes) * LONGEST_BAR).div_ceil(tallest.max(1).into()) as usize);
            out.row(format!("{:>left$}  {nodes:>right$}  {bar}", label(bin)).trim_end())
        })
    }
}
