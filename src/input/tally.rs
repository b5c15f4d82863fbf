//! What reading has counted. Only the sum over all mappers says whether the input is in order.

use anyhow::{Result, ensure};

use super::Reading;
use crate::base::Resources;
use crate::base::observer::Topic;

#[derive(Clone, Default)]
pub struct Tally {
    pub edges: u64,
    /// The lines of a job that reads text.
    pub lines: u64,
    pub skipped: u64,
    /// Whether a job that needs weights would find them.
    pub offers_weights: bool,
    /// The edges that are lighter than `--min-weight`.
    pub dropped: u64,
    /// The rows that failed `--where`.
    pub unmatched: u64,
    /// The names of the cells that the rows carry, if the job asked for those.
    pub header: Vec<String>,
    /// Whether any file has weights, and whether any has none, if that matters to the job.
    pub has_weighted: bool,
    pub has_unweighted: bool,
}

impl Tally {
    /// Tells the user of it, once all the input has been read.
    pub fn tell(&self, reading: &Reading, resources: &Resources) -> Result<()> {
        if self.skipped > 0 {
            resources.tell(Topic::Skipped, format!("bad records skipped: {}", self.skipped));
        }
        self.verdict(reading)?
            .into_iter()
            .for_each(|note| resources.tell(Topic::Input(note.clone()), note));
        Ok(())
    }

    /// The notes and warnings for the user.
    pub fn verdict(&self, reading: &Reading) -> Result<Vec<String>> {
        ensure!(
            !(self.has_weighted && self.has_unweighted),
            "some of the files have weights and others have none; give --format edges to let those edges weigh 1, or name the source and the target with --columns to ignore all weights"
        );
        let Self { edges, dropped, unmatched, .. } = *self;
        let mut notes = Vec::new();
        let mut tell = |note: String, is_doubtful: bool| {
            ensure!(!is_doubtful || !reading.options.strict, note);
            notes.push(if is_doubtful { format!("warning: {note}") } else { note });
            Ok(())
        };
        match (reading.conditions.is_empty(), edges, unmatched) {
            (true, ..) => {}
            (_, 0, 1..) => tell(format!("--where kept none of the {unmatched} rows"), true)?,
            _ => tell(format!("--where kept {edges} of {} rows", edges + unmatched), false)?,
        }
        match reading.options.min_weight {
            None => {}
            Some(least) if dropped < edges || edges == 0 => {
                tell(format!("--min-weight {least} dropped {dropped} of {edges} edges"), false)?;
            }
            Some(least) => {
                tell(
                    format!(
                        "--min-weight {least} dropped every edge, {edges} in all; give a lower one"
                    ),
                    true,
                )?;
            }
        }
        Ok(notes)
    }
}
