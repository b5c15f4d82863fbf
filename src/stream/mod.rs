//! The Streaming contract: lines in, key groups, lines out, counters, and errors to exit statuses.

pub mod control;
pub mod counters;
pub mod escape;
pub mod exit;
pub mod fields;
pub mod line_key;
pub mod machine;
mod merged;
pub mod number;
pub mod output;
pub mod pages;
pub mod panics;
pub mod progress;
pub mod records;
pub mod scratch;
pub mod sorter;
pub mod spool;
pub mod task;

pub use counters::Counter;
pub use exit::usage;
pub use fields::{Fields, JOIN, Put};
pub use output::Output;
pub use records::Records;
pub use scratch::Scratch;
pub use sorter::Sorter;
pub use spool::Spool;
pub use task::{Plan, Task};
