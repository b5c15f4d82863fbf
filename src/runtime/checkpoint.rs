//! Saves a task's progress from time to time, so that a killed run can resume.
//!
//! A resumed run reads the graph again. The work folder ensures that the input and options are the
//! same, and a hash of the names ensures that the nodes are numbered the same.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::graph::Names;
use crate::stream::Task;

const LEAST_WAIT: Duration = Duration::from_secs(1);
/// The wait is this many times what the last save took, so that saving costs little.
const WORK_TO_SAVING: u32 = 20;

pub struct Checkpoint {
    /// None without a work folder.
    path: Option<PathBuf>,
    numbering: u64,
    due: Instant,
}

impl Checkpoint {
    pub fn new(names: &Names, task: &Task) -> Self {
        let nodes = names.nodes().take_while(|_| task.checkpoint.is_some());
        let numbering = nodes.fold(0, |hash, node| xxh3_64_with_seed(names.name(node), hash));
        Self { path: task.checkpoint.clone(), numbering, due: Instant::now() + LEAST_WAIT }
    }

    /// Loads what an earlier run saved. A missing, damaged or mismatched file gives `None`.
    pub fn restore<T: DeserializeOwned>(&self) -> Option<T> {
        let file = BufReader::new(File::open(self.path.as_ref()?).ok()?);
        let ((numbering, work), _): ((u64, T), _) = postcard::from_io((file, &mut [0; 64])).ok()?;
        (numbering == self.numbering).then_some(work)
    }

    /// Stops saving, and leaves the last checkpoint in place.
    pub fn stop(&mut self) {
        self.path = None;
    }

    pub fn save_if_due(&mut self, work: &impl Serialize) -> Result<()> {
        let Some(path) = self.path.as_ref().filter(|_| Instant::now() >= self.due) else {
            return Ok(());
        };
        let started = Instant::now();
        save(&(self.numbering, work), path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.due = Instant::now() + LEAST_WAIT.max(started.elapsed() * WORK_TO_SAVING);
        Ok(())
    }
}

/// Replaces the file atomically. The rename works because scratch is inside the work folder.
fn save(work: &impl Serialize, path: &Path) -> Result<()> {
    let file = NamedTempFile::new()?;
    postcard::to_io(work, BufWriter::new(file.as_file()))?
        .into_inner()
        .map_err(|error| error.into_error())?
        .sync_data()?;
    file.persist(path)?;
    Ok(())
}
