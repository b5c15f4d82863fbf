//! What a run's threads all know: its scratch folder, and whether it has been cancelled.
//!
//! Scratch files are made, and long loops run, far below any code that has the run's resources. So
//! a run of the library has threads of its own, and each of them keeps these two things.

use std::cell::OnceCell;
use std::env;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::error::{Error, ErrorKind};

/// Stops work from another thread. Its clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Makes all work that has this switch end soon, with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    pub scratch: Option<PathBuf>,
    pub cancellation: Cancellation,
}

thread_local!(static SCOPE: OnceCell<Scope> = const { OnceCell::new() });

impl Scope {
    /// Gives this scope to the calling thread, for the rest of its life.
    pub fn enter(&self) {
        SCOPE.with(|scope| _ = scope.set(self.clone()));
    }
}

pub fn scratch_folder() -> PathBuf {
    SCOPE.with(|scope| scope.get()?.scratch.clone()).unwrap_or_else(env::temp_dir)
}

/// Fails if the run has been cancelled.
#[inline]
pub fn go_on() -> Result<()> {
    let is_cancelled = |scope: &Scope| scope.cancellation.0.load(Ordering::Relaxed);
    if SCOPE.with(|scope| scope.get().is_some_and(is_cancelled)) {
        return Err(Error::about(ErrorKind::Cancelled, "", "the work was cancelled").into());
    }
    Ok(())
}
