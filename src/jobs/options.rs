//! What the jobs' options share: the help for their input, and checks on their values.

use clap::Args;
use foldhash::HashSet;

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

pub fn tolerance(text: &str) -> Result<f64, String> {
    let wanted = "a number from 1e-15; less is too small for the arithmetic";
    number(text, |tolerance| (1e-15..=f64::MAX).contains(&tolerance), wanted)
}

/// The distinct ids that a repeated option names.
#[derive(Default)]
pub struct NamedIds<'a> {
    given: &'a [String],
    distinct: HashSet<&'a [u8]>,
}

impl<'a> NamedIds<'a> {
    pub fn new(given: &'a [String]) -> Self {
        Self { given, distinct: given.iter().map(String::as_bytes).collect() }
    }

    pub fn len(&self) -> usize {
        self.distinct.len()
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        self.distinct.contains(name)
    }

    /// Each id with the option's name.
    pub fn of(&self, option: &'static str) -> impl Iterator<Item = (&'static str, &'a str)> {
        self.given.iter().map(move |id| (option, id.as_str()))
    }
}

#[derive(Args, Clone, Copy)]
pub struct LabelOptions {
    /// Print each label with its number of nodes, largest first
    #[arg(long)]
    pub sizes: bool,
}

impl LabelOptions {
    pub fn flags(self) -> Vec<(&'static str, bool)> {
        vec![("labels", true), ("top", self.sizes)]
    }

    pub fn columns(self) -> Option<&'static str> {
        Some(if self.sizes { "label,nodes" } else { "node,label" })
    }
}
