//! How a graph job runs.

pub mod grid;
pub mod packs;
pub mod standings;
pub mod statistics;

/// The steps that the runtime takes for a job.
#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
pub enum Stage {
    Read,
    Whole,
    Link,
    Rows,
    Top,
}
