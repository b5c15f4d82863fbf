//! What reading has counted. Only the sum over all mappers says whether the input is in order.

use anyhow::{Result, bail, ensure};

use super::Reading;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub edges: u64,
    /// The edges that are lighter than `--min-weight`.
    pub dropped: u64,
    /// Whether any file has weights, and whether any has none, if that matters to the job.
    pub has_weighted: bool,
    pub has_unweighted: bool,
}

impl Tally {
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
        if reading.list().text.strict {
            bail!(warning);
        }
        Ok(Some(format!("warning: {warning}")))
    }
}
