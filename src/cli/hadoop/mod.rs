//! What the scripts of the Hadoop engine ask of Rust.

mod bzip2_marks;
pub mod check;
pub mod client;
mod listing;
pub mod result;
mod splits;
pub mod staging;
pub mod survey;
