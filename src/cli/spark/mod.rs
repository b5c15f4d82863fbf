//! What the script and the driver of the Spark engine ask of Rust.

pub mod driver;
pub mod frames;
pub mod staging;
