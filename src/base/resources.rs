//! What a piece of work may use, and who hears of it.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use anyhow::{Context, Result};

use super::error::Error;
use super::machine;
use super::observer::{Notice, Observer, Progress, Topic};
use super::scope::{self, Cancellation, Scope};

pub const LEAST_BUDGET: usize = 4 << 10;

/// The memory, threads and scratch space that work may use. None of them changes a result.
#[derive(Clone)]
pub struct Resources {
    /// Bytes that the work may hold.
    pub(crate) budget: usize,
    pub(crate) threads: Option<usize>,
    /// Where long work is saved from time to time.
    pub(crate) checkpoint: Option<PathBuf>,
    observer: Option<Arc<dyn Observer>>,
    scope: Scope,
}

impl Default for Resources {
    fn default() -> Self {
        Self::with_budget(machine::default_budget())
    }
}

impl Resources {
    /// A quarter of the machine's memory, a thread for each core, and the system's temporary folder.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_budget(budget: usize) -> Self {
        Self { budget, threads: None, checkpoint: None, observer: None, scope: Scope::default() }
    }

    /// Sets the memory budget. Work may take 1.5 times this and 32 MB, apart from its result.
    pub fn memory(self, bytes: usize) -> Self {
        Self { budget: bytes.clamp(LEAST_BUDGET, usize::MAX >> 8), ..self }
    }

    /// Sets the most threads that work may use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.max(1)), ..self }
    }

    /// Sets the folder for edges that do not fit in memory.
    pub fn scratch(mut self, folder: impl Into<PathBuf>) -> Self {
        self.scope.scratch = Some(folder.into());
        self
    }

    /// Sets who hears of progress, notes and warnings.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Sets the switch that stops the work.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.scope.cancellation = cancellation.clone();
        self
    }

    /// Each thread has buffers of its own, so a small budget gets fewer than were asked for.
    pub(crate) fn thread_pool(&self) -> rayon::ThreadPoolBuilder {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let most = (self.budget >> 24).max(if self.budget < 1 << 20 { 1 } else { 4 });
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or_else(cores).min(most))
    }

    /// Runs a call of the library, on threads of its own.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T, Error> {
        let scope = self.scope.clone();
        let pool = self.thread_pool().start_handler(move |_| scope.enter()).build();
        let pool = pool.context("cannot start the threads").map_err(Error::of)?;
        pool.install(|| scope::go_on().and_then(|()| work())).map_err(Error::of)
    }

    pub(crate) fn tell(&self, topic: Topic, message: String) {
        if let Some(observer) = &self.observer {
            observer.notice(&Notice { message, topic });
        }
    }

    pub(crate) fn meter(
        &self,
        work: impl Into<String>,
        unit: &'static str,
        total: Option<u64>,
    ) -> Meter {
        Meter { observer: self.observer.clone(), work: work.into(), unit, total, done: 0 }
    }

    /// The size at which a table that was planned to fit the budget is given up. A tiny budget
    /// means tiny parts, whose sizes vary widely by chance.
    pub(crate) fn overflow_size(&self) -> usize {
        self.budget.max(4 << 20)
    }
}

/// Reports the progress of one piece of work, until it is dropped.
pub struct Meter {
    observer: Option<Arc<dyn Observer>>,
    work: String,
    unit: &'static str,
    total: Option<u64>,
    done: u64,
}

impl Meter {
    /// Fails if the work has been cancelled.
    pub fn set(&mut self, done: u64) -> Result<()> {
        self.done = done;
        self.report(false);
        scope::go_on()
    }

    fn report(&self, is_over: bool) {
        let Self { observer, work, unit, total, done } = self;
        if let Some(observer) = observer {
            observer.progress(&Progress { work, unit, done: *done, total: *total, is_over });
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.report(true);
    }
}
