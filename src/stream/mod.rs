//! The Streaming contract: lines in, key groups, lines out, counters, and errors to exit statuses.

pub mod cluster;
pub mod control;
pub mod counters;
pub mod depot;
pub mod escape;
pub mod exit;
pub mod line_key;
pub mod outbox;
pub mod output;
pub mod pack;
pub mod panics;
pub mod records;
pub mod relay;
pub mod spool;
pub mod task;

pub use counters::Counter;
pub use outbox::{Address, Outbox};
pub use output::Output;
pub use pack::Pack;
pub use records::Records;
pub use spool::Spool;
pub use task::{Plan, Task};
