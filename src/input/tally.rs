//! What reading has counted. Only the sum over all mappers says whether the input is in order.

use anyhow::{Result, bail, ensure};

use super::Reading;
use crate::base::Resources;
use crate::base::observer::Topic;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub edges: u64,
    /// The lines of a job that reads text.
    pub lines: u64,
    pub skipped: u64,
    /// Whether a job that needs weights would find them.
    pub offers_weights: bool,
    /// The edges that are lighter than `--min-weight`.
    pub dropped: u64,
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

    /// A note or a warning for the user, if there is one.
    pub fn verdict(&self, reading: &Reading) -> Result<Option<String>> {
        ensure!(
            !(self.has_weighted && self.has_unweighted),
            "some of the files have weights and others have none; give --format edges to let those edges weigh 1, or name the source and the target with --columns to ignore all weights"
        );
        let Some(least) = reading.options.min_weight else { return Ok(None) };
        let (edges, dropped) = (self.edges, self.dropped);
        if dropped < edges || edges == 0 {
            return Ok(Some(format!("--min-weight {least} dropped {dropped} of {edges} edges")));
        }
        let warning =
            format!("--min-weight {least} dropped every edge, {edges} in all; give a lower one");
        if reading.options.strict {
            bail!(warning);
        }
        Ok(Some(format!("warning: {warning}")))
    }
}
