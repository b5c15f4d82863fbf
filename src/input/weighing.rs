//! Checks that the files of one job are alike: in having weights, in the kind of their times, and
//! in the columns that the job carries along.

use anyhow::{Result, bail, ensure};

use super::dialect::Dialect;
use super::{Reading, Weights};

#[derive(Default)]
pub struct Weighing {
    with_weights: Option<String>,
    without_weights: Option<String>,
    /// The first file with times, and whether they are dates.
    times: Option<(String, bool)>,
    header: Option<(String, Vec<String>)>,
}

impl Weighing {
    /// Whether files could differ. `--columns` says for all of them whether they have weights.
    pub fn matters(reading: &Reading) -> bool {
        reading.is_weighted() && reading.columns.is_none() && !reading.is_literal()
    }

    /// Whether files could differ in any way that is checked.
    pub fn compares(reading: &Reading) -> bool {
        Self::matters(reading) || reading.weights == Weights::Times || reading.carries_rows
    }

    pub fn header(&self) -> Vec<String> {
        self.header.iter().flat_map(|(_, names)| names.clone()).collect()
    }

    /// Whether any file had weights, and whether any had none.
    pub fn seen(&self) -> (bool, bool) {
        (self.with_weights.is_some(), self.without_weights.is_some())
    }

    /// Compares a file with those before it.
    pub fn check(&mut self, name: &str, dialect: &Dialect, reading: &Reading) -> Result<()> {
        let names = dialect.carried_names();
        if !names.is_empty() {
            let (first, header) =
                self.header.get_or_insert_with(|| (name.to_owned(), names.clone()));
            ensure!(
                *header == names,
                "{name}: its columns are not those of {first}, so their rows cannot stand under one header"
            );
        }
        self.check_times(name, dialect.has_dates())?;
        self.check_file(name, dialect.has_weights(), reading)
    }

    pub fn check_times(&mut self, name: &str, are_dates: Option<bool>) -> Result<()> {
        let Some(are_dates) = are_dates else { return Ok(()) };
        let (first, kind) = self.times.get_or_insert_with(|| (name.to_owned(), are_dates));
        ensure!(
            *kind == are_dates,
            "{name}: its times cannot be compared with those of {first}, since only one of the two has dates"
        );
        Ok(())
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
