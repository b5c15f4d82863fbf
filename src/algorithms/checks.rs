//! Checks that several algorithms make of their parameters.

use foldhash::HashSet;

use crate::base::Error;
use crate::table::Report;

pub fn require(is_fine: bool, message: &str) -> Result<(), Error> {
    if is_fine { Ok(()) } else { Err(Error::parameter(message)) }
}

pub fn positive(name: &str, number: impl Into<Option<usize>>) -> Result<(), Error> {
    require(number.into() != Some(0), &format!("`{name}` must be a whole number from 1"))
}

pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// An iteration stops either at a tolerance or after so many rounds.
pub fn stopping(tolerance: Option<f64>, has_iterations: bool) -> Result<(), Error> {
    require(
        tolerance.is_none() || !has_iterations,
        "`tolerance` cannot be used with `iterations`",
    )?;
    require(
        tolerance.is_none_or(|tolerance| (1e-15..=f64::MAX).contains(&tolerance)),
        "`tolerance` must be a number from 1e-15; less is too small for the arithmetic",
    )
}

/// The warning of an iteration that stopped at its limit.
pub fn unsettled(report: &Report) -> Option<String> {
    let warning = "warning: 1,000 rounds did not reach the tolerance; `iterations` can run more";
    (report.get("converged")? == 0.0).then(|| warning.to_owned())
}

/// Each of a repeated parameter's ids, with the parameter's name.
pub fn named<'a>(parameter: &'static str, ids: &'a [String]) -> Vec<(&'static str, &'a str)> {
    ids.iter().map(|id| (parameter, id.as_str())).collect()
}

pub fn distinct(ids: &[String]) -> HashSet<&[u8]> {
    ids.iter().map(String::as_bytes).collect()
}
