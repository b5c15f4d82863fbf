//! How work tells its caller of progress, notes and warnings. The library itself prints nothing.

use std::fmt;

/// Hears of work as it goes on. Its methods are called from the working threads.
pub trait Observer: Send + Sync {
    /// Called often during long work, so it should be quick.
    fn progress(&self, _progress: &Progress) {}

    /// Called for each note or warning, such as which columns of a file were read.
    fn notice(&self, _notice: &Notice) {}
}

/// How far one piece of work has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, such as `reading links.tsv`.
    pub work: &'a str,
    /// What is counted, such as `MiB` or `supersteps`.
    pub unit: &'a str,
    /// How many are done.
    pub done: u64,
    /// The most that there can be, if that is known.
    pub total: Option<u64>,
    /// Whether this is the last report of this piece of work.
    pub is_over: bool,
}

/// A note or a warning. It prints as its message.
#[derive(Clone, Debug)]
pub struct Notice {
    pub(crate) message: String,
    pub(crate) topic: Topic,
}

#[derive(Clone, Debug)]
pub enum Topic {
    /// Of the notices about the input that share this key, one is enough.
    Input(String),
    /// One of the first records that were skipped.
    Skipped,
    /// The message has parameters' names in backticks.
    Algorithm,
}

impl Notice {
    /// Whether the result may not be what was meant.
    pub fn is_warning(&self) -> bool {
        self.message.starts_with("warning: ")
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
