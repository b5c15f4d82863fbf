//! Checks on the values of options.

use crate::graph::id;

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
