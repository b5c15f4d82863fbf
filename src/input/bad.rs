//! Says where an error in the input is, and decides whether a bad record stops the job.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use crate::stream::Counter;
use crate::stream::control::{self, NOTES_SHOWN};
use crate::stream::{Task, exit};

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
    anyhow!("{name}{} {error:#}", if error.is::<AtLine>() { ',' } else { ':' })
}

/// How far a file has been read.
pub struct Place {
    pub file: String,
    pub lines_read: u64,
    /// Where a Hadoop split starts. The lines before it were never counted.
    pub split_start: u64,
}

impl Place {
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
    first: Vec<(u64, Cause)>,
    count: u64,
}

impl BadLines {
    pub fn add(&mut self, line: u64, cause: Cause) {
        self.count += 1;
        if self.first.len() < NOTES_SHOWN {
            self.first.push((line, cause));
        }
    }
}

/// The records that `--skip-bad` has let pass.
#[derive(Default)]
pub struct Skipped {
    first: Vec<String>,
    count: u64,
}

impl Skipped {
    pub fn take(&mut self, bad: &mut BadLines, place: &Place, task: &Task) -> Result<()> {
        self.count += std::mem::take(&mut bad.count);
        for (line, cause) in bad.first.drain(..) {
            let error = place.error(line, cause);
            if !task.skip_bad {
                return Err(error);
            }
            if self.first.len() < NOTES_SHOWN {
                self.first.push(error.to_string());
            }
        }
        Ok(())
    }

    pub fn report(self, task: &mut Task) -> Result<()> {
        if task.skip_bad {
            task.counters.add(Counter::Skipped, self.count);
        }
        for (serial, message) in self.first.iter().enumerate() {
            if task.relays {
                control::send_note(task, serial, message)?;
            } else {
                exit::say(format_args!("skipped {message}"));
            }
        }
        if self.count > 0 && !task.relays {
            exit::say(format_args!("bad records skipped: {}", self.count));
        }
        Ok(())
    }
}
