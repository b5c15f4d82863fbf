//! Checks that the files of one job all have weights, or all have none.

use anyhow::{Result, bail};

use super::Reading;
use super::dialect::Dialect;

#[derive(Default)]
pub struct Weighing {
    with_weights: Option<String>,
    without_weights: Option<String>,
}

impl Weighing {
    /// Whether files could differ. `--columns` says for all of them whether they have weights.
    pub fn matters(reading: &Reading) -> bool {
        reading.is_weighted() && reading.columns.is_none() && !reading.is_literal()
    }

    /// Whether any file had weights, and whether any had none.
    pub fn seen(&self) -> (bool, bool) {
        (self.with_weights.is_some(), self.without_weights.is_some())
    }

    /// Compares a file with those before it.
    pub fn check(&mut self, name: &str, dialect: &Dialect, reading: &Reading) -> Result<()> {
        self.check_file(name, dialect.has_weights(), reading)
    }

    pub fn check_file(
        &mut self,
        name: &str,
        has_weights: Option<bool>,
        reading: &Reading,
    ) -> Result<()> {
        match has_weights.filter(|_| Self::matters(reading)) {
            Some(true) => self.with_weights.get_or_insert_with(|| name.to_owned()),
            Some(false) => self.without_weights.get_or_insert_with(|| name.to_owned()),
            None => return Ok(()),
        };
        if let (Some(with), Some(without)) = (&self.with_weights, &self.without_weights) {
            bail!(
                "{without}: there are no weights, though {with} has them; give --format edges to let these edges weigh 1, or name the source and the target with --columns to ignore all weights"
            );
        }
        Ok(())
    }
}
