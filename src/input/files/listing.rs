//! The files behind the paths that a user names.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;

use super::folders;
use crate::base::machine;
use crate::input::Reading;

pub struct InputFile {
    pub path: PathBuf,
    pub reading: Reading,
}

impl InputFile {
    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }

    pub fn name(&self) -> String {
        if self.is_stdin() { "standard input".to_owned() } else { self.path.display().to_string() }
    }

    pub fn open(&self) -> Result<File> {
        if !self.is_stdin() {
            return File::open(&self.path).with_context(|| format!("cannot open {}", self.name()));
        }
        Ok(machine::unbuffered(io::stdin())?)
    }
}

/// Lists the input files in order, with folders expanded, and then the `--nodes` file.
pub fn list(paths: &[PathBuf], reading: &Reading) -> Result<Vec<InputFile>> {
    let stdin = [PathBuf::from("-")];
    let mut files = list_as(if paths.is_empty() { &stdin } else { paths }, reading)?;
    let nodes = reading.of_nodes();
    files.extend(list_as(reading.options.nodes.as_slice(), &nodes)?);
    Ok(files)
}

pub fn list_as(paths: &[PathBuf], reading: &Reading) -> Result<Vec<InputFile>> {
    let (mut files, mut named_files, mut named_folders) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        let is_remote = ["hdfs:", "s3a:"].iter().any(|scheme| path.starts_with(scheme));
        let advice = if is_remote { " without --engine hadoop or --engine spark" } else { "" };
        let cannot_open = || format!("cannot open {}{advice}", path.display());
        if path == Path::new("-") {
            files.push(path.clone());
        } else if fs::metadata(path).with_context(cannot_open)?.is_dir() {
            folders::refuse_log(path)?;
            named_folders.extend(path.canonicalize());
            files.extend(part_files(path).with_context(cannot_open)?);
        } else {
            files.push(path.clone());
            named_files.push(in_real_folder(path));
        }
    }
    refuse_logs_in(&folders::homes_of_logs(&named_folders, &named_files))?;
    Ok(files.into_iter().map(|path| InputFile { path, reading: reading.clone() }).collect())
}

fn part_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries: Vec<_> = fs::read_dir(folder)?.map_ok(|entry| entry.path()).try_collect()?;
    entries.iter().try_for_each(|entry| folders::refuse_log(entry))?;
    let mut parts = Vec::new();
    for entry in entries {
        let is_folder = entry.is_dir();
        // A folder that is no partition may be that of an Iceberg table, which is the better message.
        let is_read = folders::is_read(&entry, is_folder)
            .or_else(|stray| refuse_logs_around(&entry).and(Err(stray)))?;
        if is_read && is_folder {
            if entry.is_symlink() {
                refuse_logs_around(&entry)?;
            }
            parts.extend(part_files(&entry)?);
        } else if is_read {
            parts.push(entry);
        }
    }
    parts.sort();
    Ok(parts)
}

/// A link to a file stays a file of the folder that holds the link.
fn in_real_folder(file: &Path) -> PathBuf {
    let real =
        || Some(Path::new(".").join(file.parent()?).canonicalize().ok()?.join(file.file_name()?));
    real().unwrap_or_else(|| file.to_owned())
}

fn refuse_logs_around(folder: &Path) -> Result<()> {
    refuse_logs_in(&folders::homes_of_logs(&[folder.canonicalize()?], &[]))
}

/// The user did not name these folders, so they need not exist or be readable.
fn refuse_logs_in(homes: &[PathBuf]) -> Result<()> {
    let mut entries = homes.iter().flat_map(fs::read_dir).flatten().flatten();
    entries.try_for_each(|entry| folders::refuse_log(&entry.path()))
}
