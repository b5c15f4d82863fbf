//! Opens an input file, and sniffs its dialect unless the Hadoop driver already has.

use std::env;
use std::fs::{self, File};
use std::io::Seek;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::bad::{Place, Remarks, in_file};
use super::dialect::{Dialect, Shape, Sniffed};
use super::files::chunks::Chunks;
use super::files::decode::Bytes;
use super::files::head::{Head, Preamble};
use super::files::listing::{self, InputFile};
use super::files::unpack::Stored;
use super::files::whole_file::WholeFile;
use super::open::Opened;
use super::{Reading, Weights};
use crate::stream::Task;
use crate::stream::control::{split_length, split_start};
use crate::stream::progress::Progress;

/// The files that a first mapper reads.
pub fn inputs(reading: &Reading, task: &Task) -> Result<Vec<InputFile>> {
    let mut reading = reading.clone();
    // The driver submits the file of `--nodes` as one more input.
    reading.options.nodes.take_if(|_| task.forms.is_some());
    listing::list(&task.paths, &reading)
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
    pub fn open(input: &InputFile, remarks: &mut Remarks, task: &mut Task) -> Result<Self> {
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
        let (reading, is_in_place) =
            (&input.reading, sniffed.as_ref().map_or(is_split, |sniffed| sniffed.is_in_place));
        let opened = match sniffed {
            Some(sniffed) => with_dialect(Box::new(file), sniffed.dialect, split_start),
            None if is_split => sniff_split(file, input, &name, split_start, task),
            None if on_cluster.is_some() => {
                let file = Stored::stream(WholeFile::new(file, split_length()));
                Opened::with(file, &input.name(), reading, task.budget, &mut Preamble::of(&name))
            }
            None => Opened::new(Stored::file(file)?, &name, reading, task.budget),
        };
        let mut opened = opened.map_err(|error| in_file(&name, &error))?;
        if is_split {
            refuse_unshared(&opened.dialect, reading).map_err(|error| in_file(&name, &error))?;
        }
        opened.remark(&name, remarks, task)?;
        let Opened { dialect, text, .. } = opened;
        let lines_read = if split_start == 0 { dialect.preamble.lines } else { 0 };
        let place = Place { file: name, lines_read, split_start, is_in_place };
        Ok(Self { chunks: Chunks::new(text, dialect.cutter()), dialect, place, meter })
    }
}

fn find_sniffed(dialects: &Path, path: &str) -> Result<Option<Sniffed>> {
    let path = Sniffed::key_of(path);
    let list = fs::read(dialects)?;
    let all: Vec<Sniffed> = if list.is_empty() { Vec::new() } else { postcard::from_bytes(&list)? };
    Ok(all
        .into_iter()
        .find(|file| path == file.path || (!file.is_in_place && path.ends_with(&file.path))))
}

/// Needs no decoding, because the driver has converted the text and Hadoop has unpacked it.
fn with_dialect(mut text: Bytes, dialect: Dialect, split_start: u64) -> Result<Opened> {
    if split_start > 0 {
        let is_clear = dialect.can_be_split() && split_start >= dialect.preamble.bytes as u64;
        ensure!(
            is_clear,
            "the file cannot be split at byte {split_start}; leave the split size to mrgraph"
        );
    } else {
        text = Head::read(&mut text, true)?.rejoin(dialect.preamble.lines, text);
    }
    Ok(Opened { dialect, text, is_as_stored: true })
}

/// For a pair that was submitted by hand, where each mapper has only its own split to go by.
fn sniff_split(
    file: File,
    input: &InputFile,
    path: &str,
    split_start: u64,
    task: &Task,
) -> Result<Opened> {
    let preamble = &mut Preamble { is_at_start: split_start == 0, ..Preamble::of(path) };
    let opened =
        Opened::with(Stored::stream(file), &input.name(), &input.reading, task.budget, preamble);
    let view = &opened.as_ref().map_or(&*preamble, |opened| &opened.dialect.preamble).view;
    let is_text =
        view.compression.is_none() && view.encoding.is_some_and(|name| !name.starts_with("UTF-16"));
    ensure!(
        is_text,
        "Hadoop cannot cut Parquet, UTF-16, or compressed data without its usual ending into lines; convert the file, or use --engine hadoop"
    );
    opened
}

/// Without the driver, the other mappers of a split file never learn what its start says.
fn refuse_unshared(dialect: &Dialect, reading: &Reading) -> Result<()> {
    let roles = if reading.weights == Weights::Ignored { 2 } else { 4 };
    let is_guessable = match &dialect.shape {
        Shape::Table(table, _) if reading.list().columns.is_none() => table.picks[..roles]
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
