//! What the scripts of both cluster engines ask of Rust.

pub mod client;
pub mod listing;
pub mod result;
pub mod start;
