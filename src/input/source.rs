//! Opens an input file, and sniffs its dialect unless the Hadoop driver already has.

use std::env;
use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::bad::{Place, in_file};
use super::chunks::Chunks;
use super::decode::{Bytes, decode};
use super::dialect::{Dialect, Shape, Sniffed};
use super::files::{self, InputFile};
use super::head::Head;
use super::{Reading, Weights};
use crate::stream::control::split_start;
use crate::stream::progress::Progress;
use crate::stream::{Task, exit};

/// The files that a first mapper reads.
pub fn inputs(reading: &Reading, task: &Task) -> Result<Vec<InputFile>> {
    let mut reading = reading.clone();
    // The driver submits the file of `--nodes` as one more input.
    reading.options.nodes.take_if(|_| task.forms.is_some());
    files::list(&task.paths, &reading)
}

pub struct Source {
    pub dialect: Dialect,
    pub chunks: Chunks,
    pub place: Place,
    pub meter: Meter,
}

/// Shows how much of a file has been read.
pub struct Meter {
    progress: Progress,
    /// A second handle of a regular file, which shares its position.
    file: Option<File>,
    bytes: u64,
}

impl Meter {
    pub fn advance(&mut self, bytes: usize) {
        self.bytes += bytes as u64;
        let position = self.file.as_mut().and_then(|file| file.stream_position().ok());
        self.progress.set(position.unwrap_or(self.bytes) >> 20);
    }
}

impl Source {
    pub fn open(input: &InputFile, task: &Task) -> Result<Self> {
        let on_cluster = env::var_os("mapreduce_map_input_file").filter(|_| input.is_stdin());
        let on_cluster = on_cluster.map(|path| path.to_string_lossy().into_owned());
        let sniffed = match (&task.forms, &on_cluster) {
            (Some(dialects), Some(path)) => {
                find_sniffed(dialects, path).context("cannot read the forms of the input")?
            }
            _ => None,
        };
        let split_start = if on_cluster.is_some() { split_start() } else { 0 };
        let is_lost = task.forms.is_some() && sniffed.is_none() && split_start > 0;
        ensure!(
            !is_lost,
            "{}: the file was split, but its form was not passed on",
            on_cluster.unwrap_or_default()
        );
        let is_split = on_cluster.is_some() && task.forms.is_none();
        let name = sniffed
            .as_ref()
            .map(|sniffed| sniffed.name.clone())
            .or(on_cluster.clone())
            .unwrap_or(input.name());

        let file = input.open()?;
        let size = file.metadata().ok().filter(|data| data.is_file()).map(|data| data.len() >> 20);
        let progress = Progress::new(task, format!("reading {name}"), "MiB", size);
        let meter = Meter { progress, file: size.and(file.try_clone().ok()), bytes: 0 };
        let (bytes, reading) = (Box::new(file), &input.reading);
        let opened = match sniffed {
            Some(sniffed) => with_dialect(bytes, sniffed.dialect, split_start),
            None => with_sniffed_dialect(bytes, reading, on_cluster.is_some(), split_start),
        };
        let (dialect, text) = opened.map_err(|error| in_file(&name, &error))?;
        if is_split {
            refuse_unshared(&dialect, reading).map_err(|error| in_file(&name, &error))?;
        }
        if !task.quiet && !dialect.preamble.notes.is_empty() {
            exit::say(format_args!("{name}: {}", dialect.preamble.notes.join("; ")));
        }
        let lines_read = if split_start == 0 { dialect.preamble.lines } else { 0 };
        let place = Place { file: name, lines_read, split_start };
        Ok(Self { chunks: Chunks::new(text, dialect.cutter()), dialect, place, meter })
    }
}

fn find_sniffed(dialects: &Path, path: &str) -> Result<Option<Sniffed>> {
    let mut best: Option<Sniffed> = None;
    for line in BufReader::new(File::open(dialects)?).lines() {
        let sniffed: Sniffed = serde_json::from_str(&line?)?;
        if path.ends_with(&sniffed.path)
            && best.as_ref().is_none_or(|best| best.path.len() < sniffed.path.len())
        {
            best = Some(sniffed);
        }
    }
    Ok(best)
}

/// Needs no decoding, because the driver has converted the text and Hadoop has unpacked it.
fn with_dialect(mut text: Bytes, dialect: Dialect, split_start: u64) -> Result<(Dialect, Bytes)> {
    if split_start > 0 {
        let is_clear = dialect.can_be_split() && split_start >= dialect.preamble.bytes as u64;
        ensure!(
            is_clear,
            "the file cannot be split at byte {split_start}; leave the split size to mrgraph"
        );
        return Ok((dialect, text));
    }
    let text = Head::read(&mut text)?.rejoin(dialect.preamble.lines, text);
    Ok((dialect, text))
}

fn with_sniffed_dialect(
    bytes: Bytes,
    reading: &Reading,
    on_cluster: bool,
    split_start: u64,
) -> Result<(Dialect, Bytes)> {
    let mut decoded = decode(bytes, reading.encoding())?;
    let is_mangled = on_cluster
        && (decoded.was_gzip
            || decoded.converted.is_some_and(|encoding| !encoding.is_ascii_compatible()));
    ensure!(
        !is_mangled,
        "Hadoop cannot cut UTF-16, or gzip not named .gz, into lines; convert the file or name it alone"
    );
    let head = Head::read(&mut decoded.text)?;
    let mut dialect = Dialect::sniff(&head, reading, split_start == 0)?;
    if let Some(encoding) =
        decoded.converted.filter(|&encoding| Some(encoding) != reading.encoding())
    {
        dialect.preamble.notes.insert(0, encoding.name().to_owned());
    }
    let text = head.rejoin(dialect.preamble.lines, decoded.text);
    Ok((dialect, text))
}

/// Without the driver, the other mappers of a split file never learn what its start says.
fn refuse_unshared(dialect: &Dialect, reading: &Reading) -> Result<()> {
    let roles = if reading.weights == Weights::Ignored { 2 } else { 4 };
    let is_guessable = match &dialect.shape {
        Shape::Table(table, _) if reading.options.table.columns.is_none() => table.picks[..roles]
            .iter()
            .enumerate()
            .all(|(role, pick)| pick.is_none_or(|column| column == role)),
        _ => dialect.can_be_split(),
    };
    ensure!(
        is_guessable,
        "other mappers could not read this file's form from its middle; use --engine hadoop, or give --columns by number"
    );
    Ok(())
}
