//! Saves a task's progress from time to time, so that a killed run can resume.
//!
//! A resumed run reads the graph again. The work folder ensures that the input and options are the
//! same, and a hash of the names ensures that the nodes are numbered the same.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use crate::base::Resources;
use crate::graph::Names;
use crate::table::Report;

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
    pub fn new(names: &Names, resources: &Resources) -> Self {
        let nodes = names.nodes().take_while(|_| resources.checkpoint.is_some());
        let numbering = nodes.fold(0, |hash, node| xxh3_64_with_seed(names.name(node), hash));
        Self { path: resources.checkpoint.clone(), numbering, due: Instant::now() + LEAST_WAIT }
    }

    /// Loads what an earlier run saved. A missing, damaged or mismatched file gives `None`.
    pub fn restore<T: DeserializeOwned>(&self, report: &mut Report) -> Option<T> {
        let saved = load::<(u64, T)>(File::open(self.path.as_ref()?).ok()?);
        if saved.is_err() {
            report.set("damaged", 1.0);
        }
        saved.ok().filter(|(numbering, _)| *numbering == self.numbering).map(|(_, work)| work)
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

/// The file is the work and then its checksum. It is replaced by a rename, which works because
/// scratch is inside the work folder.
fn save(work: &impl Serialize, path: &Path) -> Result<()> {
    let mut file = NamedTempFile::new()?;
    postcard::to_io(work, BufWriter::new(file.as_file()))?.flush()?;
    let length = file.stream_position()?;
    let sum = checksum(file.as_file(), length)?;
    file.write_all(&sum)?;
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
}

/// Checks the file before parsing it, since a damaged length could ask for any amount of memory.
fn load<T: DeserializeOwned>(mut file: File) -> Result<T> {
    let length = file.metadata()?.len().saturating_sub(size_of::<Checksum>() as u64);
    let (found, mut saved) = (checksum(&file, length)?, Checksum::default());
    file.read_exact(&mut saved)?;
    ensure!(found == saved, "the checksums differ");
    file.rewind()?;
    Ok(postcard::from_io((BufReader::new(file), &mut [0; 64]))?.0)
}

type Checksum = [u8; 8];

/// Hashes the first `length` bytes, and leaves the file's position just after them.
fn checksum(mut file: &File, length: u64) -> Result<Checksum> {
    let mut hasher = Xxh3::new();
    file.rewind()?;
    io::copy(&mut BufReader::with_capacity(256 << 10, file.take(length)), &mut hasher)?;
    Ok(hasher.digest().to_le_bytes())
}
