//! Readies input for Hadoop: sniffs each file's dialect, and converts what Hadoop cannot cut into
//! lines.
//!
//! A staging folder gets `forms`, the dialects for the mappers; `input/`, the converted copies,
//! which the driver uploads; and `listing`, which stands for the input in a fingerprint.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use xxhash_rust::xxh3::Xxh3;

use super::assignments::budget;
use super::call::Call;
use crate::input::dialect::Sniffed;
use crate::input::open::Opened;
use crate::input::{Layout, Reading, Remarks, files, in_file};
use crate::stream::{Output, Task};

/// A smallest split of this size keeps every file whole.
const UNSPLIT: usize = 1 << 60;

#[derive(Args)]
pub struct Request {
    #[arg(long)]
    folder: PathBuf,
    /// A local file or folder, or '-'
    #[arg(long, allow_hyphen_values = true)]
    path: PathBuf,
    /// The cluster's file that comes on standard input
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// Only look at that file's start, to see whether it can stay where it is
    #[arg(long)]
    in_place: bool,
    /// It is the file of --nodes
    #[arg(long)]
    nodes: bool,
}

/// Prints the smallest split that the files allow, or `copy` for one that cannot stay in place.
pub fn stage(call: &Call, request: &Request) -> Result<String> {
    let reading = call.job.reading();
    let reading =
        if request.nodes { Reading { layout: Layout::Nodes, ..reading } } else { reading };
    let mut task = Task::new(Output::new(io::sink()), budget(call));
    task.quiet = call.task.quiet;
    let (mut remarks, remarks_file) =
        (Remarks::new(reading.list().text.strict), request.folder.join("remarks"));
    remarks
        .given
        .extend(fs::read_to_string(&remarks_file).unwrap_or_default().lines().map(str::to_owned));
    let mut smallest_split = 1;
    for input in files::list_as(std::slice::from_ref(&request.path), &reading)? {
        let name = request.name.clone().unwrap_or(input.name());
        let mut opened = Opened::new(input.open()?, &name, &reading, task.budget)
            .map_err(|error| in_file(&name, &error))?;
        let path =
            if request.in_place { path_in_place(&opened, &name, &request.folder)? } else { None };
        if request.in_place && path.is_none() {
            return Ok("copy\n".to_owned());
        }
        opened.remark(&name, &mut remarks, &mut task)?;
        let path = match path {
            Some(path) => path,
            None => copy(&mut opened, &request.folder).map_err(|error| in_file(&name, &error))?,
        };
        let mut dialect = opened.dialect;
        // A byte-order mark may have stood before the preamble.
        dialect.preamble.bytes +=
            if dialect.preamble.bytes > 0 && request.in_place { 3 } else { 0 };
        smallest_split = smallest_split.max(if dialect.can_be_split() {
            dialect.preamble.bytes
        } else {
            UNSPLIT
        });
        let sniffed = Sniffed { path, name, dialect, is_in_place: request.in_place };
        append(&request.folder.join("forms"), &serde_json::to_string(&sniffed)?)?;
    }
    fs::write(remarks_file, remarks.given.iter().join("\n"))?;
    Ok(format!("{smallest_split}\n"))
}

fn append(path: &Path, line: &str) -> Result<()> {
    Ok(writeln!(OpenOptions::new().append(true).create(true).open(path)?, "{line}")?)
}

/// Hadoop unpacks by a file's name alone, and knows no other encoding than UTF-8.
fn path_in_place(opened: &Opened, name: &str, folder: &Path) -> Result<Option<String>> {
    let named_as_packed = [".gz", ".bz2", ".deflate", ".lz4", ".snappy", ".zst"]
        .into_iter()
        .find(|ending| name.ends_with(ending));
    let is_unpacked_alike = matches!(
        (opened.compression(), named_as_packed),
        (None, None) | (Some("gzip"), Some(".gz"))
    );
    if !opened.is_as_stored || !is_unpacked_alike {
        return Ok(None);
    }
    // Mappers see the path with the file system's own spelling of the scheme and host.
    let path = name
        .split_once("://")
        .map_or(name, |(_, rest)| rest.find('/').map_or(rest, |slash| &rest[slash..]));
    let path = path.strip_prefix("file:").unwrap_or(path);
    let path = if path.starts_with('/') { path.to_owned() } else { format!("/{path}") };
    let dialects = fs::read_to_string(folder.join("forms"))?;
    let others: Vec<Sniffed> =
        dialects.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let is_mistakable =
        others.iter().any(|other| other.path.ends_with(&path) || path.ends_with(&other.path));
    Ok((!is_mistakable).then_some(path))
}

/// The copy has a blank line for each of the preamble, so that its lines keep their numbers.
fn copy(opened: &mut Opened, folder: &Path) -> Result<String> {
    let copies = folder.join("input");
    fs::create_dir_all(&copies)?;
    let name = format!("mrgraph-input-{:06}", fs::read_dir(&copies)?.count());
    let mut copy =
        Copy { file: BufWriter::new(File::create(copies.join(&name))?), hasher: Xxh3::new() };
    let preamble = &mut opened.dialect.preamble;
    preamble.bytes = preamble.lines as usize;
    io::copy(&mut io::repeat(b'\n').take(preamble.lines).chain(&mut opened.text), &mut copy)?;
    copy.flush()?;
    copy.hasher.update(&serde_json::to_vec(&opened.dialect)?);
    append(&folder.join("listing"), &format!("{:032x}", copy.hasher.digest128()))?;
    Ok(format!("/{name}"))
}

struct Copy {
    file: BufWriter<File>,
    hasher: Xxh3,
}

impl Write for Copy {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
