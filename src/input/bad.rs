//! Reports where an error in the input is, and decides whether it stops the job.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use foldhash::HashSet;

use super::options::ReadOptions;
use crate::base::Resources;
use crate::base::error::{self, shown};
use crate::base::observer::Topic;

/// How many skipped records are shown.
pub const NOTES_SHOWN: usize = 5;

/// Why a record is bad. The file and line are added where they are known.
pub type Cause = String;

#[derive(Debug)]
struct AtLine(u64, String);

impl fmt::Display for AtLine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {}", self.0, self.1)
    }
}

impl std::error::Error for AtLine {}

pub fn at_line(line: u64, cause: impl Into<String>) -> Error {
    AtLine(line, cause.into()).into()
}

/// Puts the file's name before an error that does not have it yet.
pub fn in_file(name: &str, error: &Error) -> Error {
    error::reworded(
        error,
        format!("{name}{} {error:#}", if error.is::<AtLine>() { ',' } else { ':' }),
    )
}

const UNCLOSED: &str = "is not closed at the end of a cell within 4 MiB; give --no-quotes if it is an ordinary character";

pub fn unclosed(cell: &[u8]) -> Cause {
    format!("the quote in {} {UNCLOSED}", shown(cell))
}

/// A sign that the file is not read as its author meant.
pub struct Warning {
    pub line: u64,
    pub evidence: String,
    /// The advice that resolves the warning. Each remedy is shown only once per run.
    pub remedy: String,
}

/// How far a file has been read.
pub struct Place {
    pub file: String,
    pub lines_read: u64,
    /// Where a split starts. The lines before it were never counted.
    pub split_start: u64,
    /// Whether this is a split of the stored file, where a cell cannot span lines.
    pub is_in_place: bool,
}

impl Place {
    /// Makes an error for a failure to read the next line.
    pub fn unreadable(&self, error: &Error) -> Error {
        error::reworded(error, self.error(1, format!("{error:#}")).to_string())
    }

    /// Makes an error for the line that is `ahead` lines after the last one read.
    pub fn error(&self, ahead: u64, cause: impl fmt::Display) -> Error {
        let (file, line) = (&self.file, self.lines_read + ahead);
        match self.split_start {
            0 => anyhow!("{file}, line {line}: {cause}"),
            start => anyhow!("{file}, line {line} after byte {start}: {cause}"),
        }
    }
}

/// The bad lines of one chunk.
#[derive(Default)]
pub struct BadLines {
    pub first: Vec<(u64, Cause)>,
    count: u64,
    /// The first line with an unclosed quote.
    unclosed: Option<u64>,
}

impl BadLines {
    pub fn add(&mut self, line: u64, cause: Cause) {
        self.count += 1;
        self.unclosed = self.unclosed.or(cause.ends_with(UNCLOSED).then_some(line));
        if self.first.len() < NOTES_SHOWN {
            self.first.push((line, cause));
        }
    }
}

/// What the user is told of the input: notes, warnings, and the records that were skipped.
pub struct Remarks {
    is_strict: bool,
    skips_bad: bool,
    resources: Resources,
    /// The notes and remedies already shown, so that similar files do not repeat them.
    given: HashSet<String>,
    first_skipped: Vec<String>,
    skipped: u64,
}

impl Remarks {
    pub fn new(options: &ReadOptions, resources: &Resources) -> Self {
        let (given, first_skipped, skipped) = Default::default();
        Self {
            is_strict: options.strict,
            skips_bad: options.skip_bad,
            resources: resources.clone(),
            given,
            first_skipped,
            skipped,
        }
    }

    /// Shows a file's notes, unless an earlier file had the same. `example` is not compared.
    pub fn note(&mut self, file: &str, notes: &[String], example: &str) {
        let note = notes.join("; ");
        if !note.is_empty() {
            self.give(&note, format!("{file}: {note}{example}"));
        }
    }

    /// Shows the message, unless one on the same subject has been shown.
    fn give(&mut self, subject: &str, message: String) {
        if self.given.insert(subject.to_owned()) {
            self.resources.tell(Topic::Input(subject.to_owned()), message);
        }
    }

    pub fn warn(&mut self, warnings: &mut Vec<Warning>, place: &Place) -> Result<()> {
        warnings.drain(..).try_for_each(|Warning { line, evidence, remedy }| {
            self.doubt(&remedy, place.error(line, format!("{evidence}; {remedy}")))
        })
    }

    /// Gives a warning, or under `--strict` fails with it.
    pub fn doubt(&mut self, subject: &str, message: Error) -> Result<()> {
        if self.is_strict {
            return Err(message);
        }
        self.give(subject, format!("warning: {message}"));
        Ok(())
    }

    pub fn take(&mut self, bad: &mut BadLines, place: &Place) -> Result<()> {
        self.skipped += std::mem::take(&mut bad.count);
        if let Some(line) = bad.unclosed.take().filter(|_| place.is_in_place) {
            return Err(place.error(line, "a quoted cell goes on past its line, which cannot be read in a file that a cluster splits; so that it stays whole, give Hadoop -D mapreduce.input.fileinputformat.split.minsize with the size of the file, or give Spark --conf spark.sql.files.maxPartitionBytes with eight times that"));
        }
        for (line, cause) in bad.first.drain(..) {
            let error = place.error(line, cause);
            if !self.skips_bad {
                return Err(error);
            }
            if self.first_skipped.len() < NOTES_SHOWN {
                self.first_skipped.push(format!("skipped {error}"));
            }
        }
        Ok(())
    }

    /// Shows the first records that were skipped, and returns how many there were in all.
    pub fn report(self) -> u64 {
        self.first_skipped
            .into_iter()
            .for_each(|message| self.resources.tell(Topic::Skipped, message));
        self.skipped
    }
}
