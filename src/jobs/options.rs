//! What the jobs' options share: the help for their input, and checks on their values.

use crate::graph::id;

pub const EDGES: &str =
    "An edge list, 'source target' on each line, or another graph form (see --format).";
pub const WEIGHTED_EDGES: &str =
    "An edge list, 'source target weight' on each line, or another graph form (see --format).";
pub const CASTS: &str =
    "Keyed lists, a movie and its actors on each line: 'Heat: Pacino, De Niro'.";

pub fn id(text: &str) -> Result<String, String> {
    id::check(text.as_bytes(), "id").map(|()| text.to_owned())
}

pub fn positive(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|&number| number > 0)
        .ok_or_else(|| "give a whole number from 1".to_owned())
}

pub fn number(text: &str, is_fine: impl Fn(f64) -> bool, wanted: &str) -> Result<f64, String> {
    text.parse().ok().filter(|&number| is_fine(number)).ok_or_else(|| format!("give {wanted}"))
}
