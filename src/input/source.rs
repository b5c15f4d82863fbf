//! Opens an input file, and sniffs its dialect unless a cluster's driver already has.

use std::fs::{self, File};
use std::io::Seek;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::bad::{Place, Remarks, in_file};
use super::dialect::{Dialect, Shape, Sniffed};
use super::files::chunks::Chunks;
use super::files::decode::Bytes;
use super::files::head::{Head, Preamble};
use super::files::listing::{self, InputFile};
use super::files::unpack::Stored;
use super::files::whole_file::WholeFile;
use super::formats::arrow;
use super::formats::parquet::Numbers;
use super::open::Opened;
use super::{Layout, Reading, Weights};
use crate::base::Resources;
use crate::base::resources::Meter;
use crate::graph::prepared::{Medium, Prepared};

/// Where a job's input is.
#[derive(Clone, Default)]
pub struct Inputs {
    /// None means standard input.
    pub paths: Vec<PathBuf>,
    /// The part of a file that a cluster gives on standard input.
    pub split: Option<Split>,
    /// The file in which the driver has put the dialects of the input.
    pub forms: Option<PathBuf>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Split {
    pub file: String,
    /// The first byte, or under [`Supply::Rows`] the first row.
    pub start: u64,
    pub length: Option<u64>,
    pub supply: Supply,
    /// The file is that of `--nodes`, and its form does not say so.
    pub is_nodes: bool,
}

/// What comes on standard input.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Supply {
    /// The file's lines, unpacked if its name asks for that.
    #[default]
    Lines,
    /// All of the file, as it is stored.
    Stored,
    /// An Arrow stream of the needed columns. The table's first rows are in the file [`SAMPLE`].
    Rows,
}

const SAMPLE: &str = "sample";

impl Split {
    pub fn reading(&self, of_job: &Reading) -> Reading {
        if self.is_nodes { of_job.of_nodes() } else { of_job.clone() }
    }
}

impl Inputs {
    pub fn files(&self, reading: &Reading) -> Result<Vec<InputFile>> {
        let mut reading = self.split.clone().unwrap_or_default().reading(reading);
        // The driver submits the file of `--nodes` as one more input.
        reading.options.nodes.take_if(|_| self.forms.is_some());
        listing::list(&self.paths, &reading)
    }
}

pub enum Opening {
    Text(Box<Source>),
    Prepared(Prepared),
}

pub struct Source {
    pub dialect: Dialect,
    pub chunks: Chunks,
    /// A quicker way to take the first rows, before any chunk.
    pub numbers: Option<Numbers>,
    pub place: Place,
    pub meter: FileMeter,
}

/// Shows how much of a file has been read.
pub struct FileMeter {
    meter: Meter,
    /// A second handle of a regular file, which shares its position.
    file: Option<File>,
    bytes: u64,
}

impl FileMeter {
    pub fn advance(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes as u64;
        let position = self.file.as_mut().and_then(|file| file.stream_position().ok());
        self.meter.set(position.unwrap_or(self.bytes) >> 20)
    }
}

impl Source {
    pub fn open(
        input: &InputFile,
        inputs: &Inputs,
        remarks: &mut Remarks,
        resources: &Resources,
    ) -> Result<Opening> {
        let (split, budget) =
            (inputs.split.as_ref().filter(|_| input.is_stdin()), resources.budget);
        let (supply, given) = (split.map_or(Supply::Stored, |split| split.supply), split);
        let split = split.filter(|_| supply == Supply::Lines);
        let on_cluster = split.map(|split| split.file.clone());
        let sniffed = match (&inputs.forms, &on_cluster) {
            (Some(dialects), Some(path)) => {
                find_sniffed(dialects, path).context("cannot read the forms of the input")?
            }
            _ => None,
        };
        let split_start = split.map_or(0, |split| split.start);
        let is_lost = inputs.forms.is_some() && sniffed.is_none() && split_start > 0;
        ensure!(
            !is_lost,
            "{}: the file was split, but its form was not passed on",
            on_cluster.unwrap_or_default()
        );
        let is_split = on_cluster.is_some() && inputs.forms.is_none();
        let name = sniffed
            .as_ref()
            .map(|sniffed| sniffed.name.clone())
            .or(given.map(|split| split.file.clone()))
            .unwrap_or(input.name());

        let file = input.open()?;
        let size = file.metadata().ok().filter(|data| data.is_file()).map(|data| data.len() >> 20);
        let meter = resources.meter(format!("reading {name}"), "MiB", size);
        let meter = FileMeter { meter, file: size.and(file.try_clone().ok()), bytes: 0 };
        let (reading, is_in_place) =
            (&input.reading, sniffed.as_ref().map_or(is_split, |sniffed| sniffed.is_in_place));
        let opened = match sniffed {
            Some(sniffed) => with_dialect(Box::new(file), sniffed.dialect, split_start),
            None if is_split => sniff_split(file, input, &name, split_start, budget),
            None if on_cluster.is_some() => {
                let file =
                    Stored::stream(WholeFile::new(file, split.and_then(|split| split.length)));
                Opened::with(file, &input.name(), reading, budget, &mut Preamble::of(&name))
            }
            None if supply == Supply::Rows => {
                let (sample, preamble) = (File::open(SAMPLE)?, &mut Preamble::of(&name));
                let opened = arrow::part::open(sample, Box::new(file), budget, reading, preamble);
                opened.map(|converted| Opened::converted(converted).heeding(reading))
            }
            None => {
                let mut stored = Stored::file(file)?;
                let reads_edges =
                    matches!(reading.layout, Layout::Graph | Layout::Purchases { year: None });
                if reads_edges
                    && stored.is_prepared().with_context(|| format!("cannot read {name}"))?
                {
                    return Prepared::open(Medium::File(stored.into_file()?), name)
                        .map(Opening::Prepared);
                }
                Opened::new(stored, &name, reading, budget)
            }
        };
        let mut opened = opened.map_err(|error| in_file(&name, &error))?;
        if is_split {
            refuse_unshared(&opened.dialect, reading).map_err(|error| in_file(&name, &error))?;
        }
        opened.remark(&name, remarks)?;
        let Opened { dialect, text, numbers, .. } = opened;
        let lines_read = match given {
            Some(split) if supply == Supply::Rows => split.start,
            _ if split_start == 0 => dialect.preamble.lines,
            _ => 0,
        };
        let place = Place { file: name, lines_read, split_start, is_in_place };
        Ok(Opening::Text(Box::new(Self {
            chunks: Chunks::new(text, dialect.cutter()),
            numbers,
            dialect,
            place,
            meter,
        })))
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
    Ok(Opened { dialect, text, numbers: None, is_as_stored: true })
}

/// For a pair that was submitted by hand, where each mapper has only its own split to go by.
fn sniff_split(
    file: File,
    input: &InputFile,
    path: &str,
    split_start: u64,
    budget: usize,
) -> Result<Opened> {
    let preamble = &mut Preamble { is_at_start: split_start == 0, ..Preamble::of(path) };
    let opened =
        Opened::with(Stored::stream(file), &input.name(), &input.reading, budget, preamble);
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
        Shape::Table(table, _) if reading.columns.is_none() => table.picks[..roles]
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
