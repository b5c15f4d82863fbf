//! Turns the decoder's errors and panics into one message.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result};

pub const DAMAGED: &str = "the Parquet data is truncated or damaged";

/// The decoder panicked. Unlike its errors, this never means that it only lacks a feature.
#[derive(Debug)]
pub struct Garbled;

impl fmt::Display for Garbled {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(DAMAGED)
    }
}

/// Runs the decoder, which panics on some damaged files. It is not used again after an error.
pub fn decoding<T>(work: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().context(Garbled)?.context(DAMAGED)
}
