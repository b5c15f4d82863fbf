//! What the scripts of the Hadoop engine ask of Rust.

pub mod client;
mod listing;
pub mod result;
mod splits;
pub mod staging;
pub mod survey;
