//! What the scripts of the Hadoop engine ask of Rust.

mod bzip2_marks;
pub mod check;
mod configuration;
mod splits;
pub mod staging;
pub mod survey;
