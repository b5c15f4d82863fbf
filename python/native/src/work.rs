//! Runs a call on a thread of its own, so that the caller can release the GIL and heed Ctrl-C.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{io, mem, thread};

use mrgraph::{Cancellation, Error, ErrorKind, Notice, Observer, Progress, Resources};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const LOOK_EVERY: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "mrgraph._native")]
pub struct Work {
    resources: Resources,
    /// It has the methods `notice` and `progress`, which are called on the caller's thread.
    listener: Py<PyAny>,
}

#[derive(Default)]
struct News {
    notices: Vec<Notice>,
    progress: Option<(String, String, u64, Option<u64>)>,
}

#[derive(Default)]
struct Inbox(Mutex<News>);

impl Inbox {
    fn with<T>(&self, change: impl FnOnce(&mut News) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Observer for Inbox {
    fn progress(&self, progress: &Progress) {
        let Progress { work, unit, done, total, .. } = *progress;
        self.with(|news| news.progress = Some((work.to_owned(), unit.to_owned(), done, total)));
    }

    fn notice(&self, notice: &Notice) {
        self.with(|news| news.notices.push(notice.clone()));
    }
}

#[pymethods]
impl Work {
    #[new]
    fn new(
        memory: Option<usize>,
        threads: Option<usize>,
        scratch: Option<PathBuf>,
        listener: Py<PyAny>,
    ) -> Self {
        let resources = memory.into_iter().fold(Resources::new(), Resources::memory);
        let resources = threads.into_iter().fold(resources, Resources::threads);
        Self { resources: scratch.into_iter().fold(resources, Resources::scratch), listener }
    }
}

impl Work {
    /// After an exception, the thread is told to stop and is not waited for.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Resources) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (inbox, cancellation) = (Arc::new(Inbox::default()), Cancellation::default());
        let resources = self.resources.clone().observer(inbox.clone()).cancellation(&cancellation);
        let (sender, mut receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || drop(sender.send(work(&resources))))?;
        loop {
            let waiting = &mut receiver;
            let outcome = py.detach(move || waiting.recv_timeout(LOOK_EVERY));
            let heard = py.check_signals().and_then(|()| self.tell(py, inbox.with(mem::take)));
            heard.inspect_err(|_| cancellation.cancel())?;
            match outcome {
                Ok(result) => return result.or_else(|error| Err(exception(py, &error)?)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "mrgraph met a bug of its own; please report it",
                    ));
                }
            }
        }
    }

    fn tell(&self, py: Python, news: News) -> PyResult<()> {
        for notice in news.notices {
            self.listener.call_method1(py, "notice", (notice.to_string(), notice.is_warning()))?;
        }
        news.progress.map_or(Ok(()), |progress| {
            self.listener.call_method1(py, "progress", progress).map(drop)
        })
    }
}

fn exception(py: Python, error: &Error) -> PyResult<PyErr> {
    let class = match error.kind() {
        ErrorKind::Io(kind) => return Ok(io::Error::new(kind, error.to_string()).into()),
        ErrorKind::Parameter => "ParameterError",
        ErrorKind::Input | ErrorKind::Damaged => "InputError",
        ErrorKind::UnknownNode => "UnknownNodeError",
        ErrorKind::Memory { .. } => "BudgetError",
        _ => "Error",
    };
    Ok(PyErr::from_value(py.import("mrgraph._errors")?.call_method1(class, (error.to_string(),))?))
}
