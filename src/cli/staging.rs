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
use xxhash_rust::xxh3::Xxh3;

use super::call::Call;
use crate::input::decode::{Bytes, decode};
use crate::input::dialect::{Dialect, Sniffed};
use crate::input::files::{self, InputFile};
use crate::input::{Layout, Reading, in_file};
use crate::stream::exit;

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
    let mut smallest_split = 1;
    for input in files::list_as(std::slice::from_ref(&request.path), &reading)? {
        let name = request.name.clone().unwrap_or(input.name());
        let bytes = Box::new(input.open()?);
        let sniffed = if request.in_place {
            look_at(bytes, &name, &input, &request.folder)
        } else {
            copy(bytes, &request.folder, &input).map(Some)
        };
        let Some((path, dialect)) = sniffed.map_err(|error| in_file(&name, &error))? else {
            return Ok("copy\n".to_owned());
        };
        if !call.task.quiet && !dialect.preamble.notes.is_empty() {
            exit::say(format_args!("{name}: {}", dialect.preamble.notes.join("; ")));
        }
        smallest_split = smallest_split.max(if dialect.can_be_split() {
            dialect.preamble.bytes
        } else {
            UNSPLIT
        });
        append(
            &request.folder.join("forms"),
            &serde_json::to_string(&Sniffed { path, name, dialect })?,
        )?;
    }
    Ok(format!("{smallest_split}\n"))
}

fn append(path: &Path, line: &str) -> Result<()> {
    Ok(writeln!(OpenOptions::new().append(true).create(true).open(path)?, "{line}")?)
}

/// Hadoop unpacks by a file's name alone, and knows no other encoding than UTF-8.
fn look_at(
    bytes: Bytes,
    name: &str,
    input: &InputFile,
    folder: &Path,
) -> Result<Option<(String, Dialect)>> {
    let mut decoded = decode(bytes, input.reading.encoding())?;
    let named_as_packed = [".gz", ".bz2", ".deflate", ".lz4", ".snappy", ".zst"]
        .iter()
        .find(|ending| name.ends_with(**ending));
    if decoded.converted.is_some() || named_as_packed != decoded.was_gzip.then_some(&".gz") {
        return Ok(None);
    }
    let mut dialect = Dialect::of_text(&mut decoded.text, &input.reading)?;
    if dialect.preamble.bytes > 0 {
        // A byte-order mark may have stood before it.
        dialect.preamble.bytes += 3;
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
    Ok((!is_mistakable).then_some((path, dialect)))
}

fn copy(bytes: Bytes, folder: &Path, input: &InputFile) -> Result<(String, Dialect)> {
    let copies = folder.join("input");
    fs::create_dir_all(&copies)?;
    let name = format!("mrgraph-input-{:06}", fs::read_dir(&copies)?.count());
    let mut text = decode(bytes, input.reading.encoding())?.text;

    // The dialect comes first, so that a file which is no input is refused before it is copied.
    let mut copy =
        Copy { file: BufWriter::new(File::create(copies.join(&name))?), hasher: Xxh3::new() };
    let mut start = Vec::new();
    text.by_ref().take(Dialect::MOST_BYTES_READ).read_to_end(&mut start)?;
    copy.write_all(&start)?;
    let dialect =
        Dialect::of_text(&mut (Box::new(io::Cursor::new(start)) as Bytes), &input.reading)?;
    io::copy(&mut text, &mut copy)?;
    copy.flush()?;
    append(&folder.join("listing"), &format!("{:032x}", copy.hasher.digest128()))?;
    Ok((format!("/{name}"), dialect))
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
