//! The Streaming contract: lines in, key groups, lines out, counters, and errors to exit statuses.

pub mod control;
pub mod counters;
pub mod escape;
pub mod exit;
pub mod line_key;
mod merged;
pub mod output;
pub mod pages;
pub mod panics;
pub mod progress;
pub mod records;
pub mod spool;
pub mod task;

pub use counters::Counter;
pub use exit::usage;
pub use output::Output;
pub use records::Records;
pub use spool::Spool;
pub use task::{Plan, Task};
pub mod outbox;
pub mod pack;
pub use outbox::{Address, Outbox};
pub use pack::Pack;
