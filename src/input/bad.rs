//! Reports where an error in the input is, and decides whether it stops the job.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use foldhash::HashSet;

use crate::stream::control::{self, NOTES_SHOWN};
use crate::stream::exit::{self, shown};
use crate::stream::{Counter, Task};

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
    exit::reworded(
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
    /// Where a Hadoop split starts. The lines before it were never counted.
    pub split_start: u64,
    /// Whether this is a Hadoop split of the stored file, where a cell cannot span lines.
    pub is_in_place: bool,
}

impl Place {
    /// Makes an error for a failure to read the next line.
    pub fn unreadable(&self, error: &Error) -> Error {
        exit::reworded(error, self.error(1, format!("{error:#}")).to_string())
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
#[derive(Default)]
pub struct Remarks {
    pub is_strict: bool,
    /// The notes and remedies already shown, so that similar files do not repeat them.
    given: HashSet<String>,
    first_skipped: Vec<String>,
    skipped: u64,
}

impl Remarks {
    pub fn new(is_strict: bool) -> Self {
        Self { is_strict, ..Self::default() }
    }

    /// Shows a file's notes, unless an earlier file had the same. `example` is not compared.
    pub fn note(
        &mut self,
        file: &str,
        notes: &[String],
        example: &str,
        task: &mut Task,
    ) -> Result<()> {
        let note = notes.join("; ");
        if note.is_empty() {
            Ok(())
        } else {
            self.give(&note, format!("{file}: {note}{example}"), task)
        }
    }

    /// Shows the message, unless one on the same subject has been shown.
    fn give(&mut self, subject: &str, message: String, task: &mut Task) -> Result<()> {
        if task.quiet || !self.given.insert(subject.to_owned()) {
            Ok(())
        } else if task.relays {
            control::send_warning(task, subject, &message)
        } else {
            exit::say(message);
            Ok(())
        }
    }

    pub fn warn(
        &mut self,
        warnings: &mut Vec<Warning>,
        place: &Place,
        task: &mut Task,
    ) -> Result<()> {
        for Warning { line, evidence, remedy } in warnings.drain(..) {
            let message = place.error(line, format!("{evidence}; {remedy}"));
            if self.is_strict {
                return Err(message);
            }
            self.give(&remedy, format!("warning: {message}"), task)?;
        }
        Ok(())
    }

    pub fn take(&mut self, bad: &mut BadLines, place: &Place, task: &Task) -> Result<()> {
        self.skipped += std::mem::take(&mut bad.count);
        if let Some(line) = bad.unclosed.take().filter(|_| place.is_in_place) {
            return Err(place.error(line, "a quoted cell goes on past its line, which cannot be read in a file that Hadoop splits; give -D mapreduce.input.fileinputformat.split.minsize with the size of the file, so that it stays whole"));
        }
        for (line, cause) in bad.first.drain(..) {
            let error = place.error(line, cause);
            if !task.skip_bad {
                return Err(error);
            }
            if self.first_skipped.len() < NOTES_SHOWN {
                self.first_skipped.push(format!("skipped {error}"));
            }
        }
        Ok(())
    }

    pub fn report(self, task: &mut Task) -> Result<()> {
        if task.skip_bad {
            task.counters.add(Counter::Skipped, self.skipped);
        }
        for (serial, message) in self.first_skipped.iter().enumerate() {
            if task.relays {
                control::send_note(task, serial, message)?;
            } else {
                exit::say(message);
            }
        }
        if self.skipped > 0 && !task.relays {
            exit::say(format_args!("bad records skipped: {}", self.skipped));
        }
        Ok(())
    }
}
