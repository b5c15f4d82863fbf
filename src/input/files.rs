//! The files behind the paths that a user names.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Layout, Reading};
use crate::stream::{exit, machine};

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
        if io::stdin().is_terminal() {
            exit::say("waiting for input from the terminal; end it with Ctrl-D, or name a file");
        }
        Ok(machine::unbuffered(io::stdin())?)
    }
}

/// Lists the input files in order, with folders expanded, and then the `--nodes` file.
pub fn list(paths: &[PathBuf], reading: &Reading) -> Result<Vec<InputFile>> {
    let stdin = [PathBuf::from("-")];
    let mut files = list_as(if paths.is_empty() { &stdin } else { paths }, reading)?;
    let nodes = Reading { layout: Layout::Nodes, ..reading.clone() };
    files.extend(list_as(reading.options.nodes.as_slice(), &nodes)?);
    Ok(files)
}

pub fn list_as(paths: &[PathBuf], reading: &Reading) -> Result<Vec<InputFile>> {
    let mut files = Vec::new();
    for path in paths {
        let is_remote = ["hdfs:", "s3a:"].iter().any(|scheme| path.starts_with(scheme));
        let advice = if is_remote { " without --engine hadoop" } else { "" };
        let cannot_open = || format!("cannot open {}{advice}", path.display());
        if path == Path::new("-") || !fs::metadata(path).with_context(cannot_open)?.is_dir() {
            files.push(path.clone());
        } else {
            files.extend(part_files(path).with_context(cannot_open)?);
        }
    }
    Ok(files.into_iter().map(|path| InputFile { path, reading: reading.clone() }).collect())
}

fn part_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !matches!(entry.file_name().as_encoded_bytes(), [b'_' | b'.', ..]) {
            let part = entry.path();
            if part.is_dir() {
                ensure!(
                    entry.file_name().as_encoded_bytes().contains(&b'='),
                    "it holds the folder {}, which is not named key=value; name such folders themselves",
                    part.display()
                );
                parts.extend(part_files(&part)?);
            } else {
                parts.push(part);
            }
        }
    }
    parts.sort();
    Ok(parts)
}
