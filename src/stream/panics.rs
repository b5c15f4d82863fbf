//! Turns a panic into an error, so that a task ends as it does after any other failure.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use anyhow::Result;

use crate::base::error::failure;

static LAST: Mutex<Option<String>> = Mutex::new(None);

/// Keeps each panic's message instead of printing it, since a decoder's panic is only bad input.
pub fn keep_quiet() {
    panic::set_hook(Box::new(|panic| {
        LAST.lock().into_iter().for_each(|mut last| *last = Some(panic.to_string()));
    }));
}

/// The last panic in this process, even one that was caught.
pub fn last() -> Option<String> {
    LAST.lock().ok()?.clone()
}

pub fn as_error(work: impl FnOnce() -> Result<()>) -> Result<()> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let cause = last().unwrap_or_default().replace('\n', " ");
        Err(failure(format!("this is a bug, and not a fault of the input: {cause}")))
    })
}
