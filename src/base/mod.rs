//! What every other part stands on.

pub mod cpu;
pub mod fields;
pub mod machine;
pub mod number;
pub mod prefetch;
pub mod scratch;
pub mod sorter;
pub mod workers;

pub use fields::{Fields, JOIN, Put};
pub use scratch::Scratch;
pub use sorter::Sorter;
