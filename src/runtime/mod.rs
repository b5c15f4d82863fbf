//! How a graph job runs.

pub mod grid;
pub mod packs;
pub mod standings;
pub mod statistics;
