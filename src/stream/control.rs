//! Control records: `⇥KIND⇥...`.
//!
//! Their empty group sorts first and goes to Hadoop's first reducer.
//!
//! | Kind | Carries |
//! |---|---|
//! | `error-PLACE` | a task's exit status and message |
//! | `lead` | nothing: it picks the leading reducer, and keeps Hadoop from dropping its output |
//! | `note-PLACE` | a record that `--skip-bad` skipped |
//! | `notice-SUBJECT-PLACE` | a note or a warning about the input |
//! | `result-N` | a piece of the finished result, from a mapper that held the whole graph |

use std::env;
use std::io;

use anyhow::{Error, Result, ensure};
use itertools::Itertools;

use super::exit::{self, shown};
use super::output::{ANSWER, AnswerPiece};
use super::{Counter, Records, Task, usage};
use crate::base::number::Padded;

/// How many skipped records are shown.
pub const NOTES_SHOWN: usize = 5;

const WARNING: &str = "notice-";

/// Where this mapper's split starts in its file.
pub fn split_start() -> u64 {
    env::var("mapreduce_map_input_start").ok().and_then(|start| start.parse().ok()).unwrap_or(0)
}

pub fn split_length() -> Option<u64> {
    env::var("mapreduce_map_input_length").ok()?.parse().ok()
}

/// Orders the messages of several mappers as one mapper would have met them.
fn kind_at_place(kind: &str, serial: usize) -> String {
    let file = env::var_os("mapreduce_map_input_file").unwrap_or_default();
    let file = super::escape::encode(file.as_encoded_bytes());
    format!("{kind}-{file}-{:020}-{serial}", split_start())
}

pub fn send_lead(task: &mut Task) -> Result<()> {
    task.out.row(("", "lead", ""))
}

pub fn send_note(task: &mut Task, serial: usize, message: &str) -> Result<()> {
    task.out.row(("", kind_at_place("note", serial).as_str(), one_line(message).as_str()))
}

/// Of the messages on one subject, only the first is shown.
pub fn send_warning(task: &mut Task, subject: &str, message: &str) -> Result<()> {
    let kind = format!("{WARNING}{:016x}", xxhash_rust::xxh3::xxh3_64(subject.as_bytes()));
    task.out.row(("", kind_at_place(&kind, 0).as_str(), one_line(message).as_str()))
}

/// The messages to show of such records, for a driver that has got them without a reducer.
pub fn distinct_warnings<'a>(
    records: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = &'a str> {
    let subject = |record: &&'a str| record.split('-').nth(1);
    records.unique_by(subject).filter_map(|record| record.splitn(3, '\t').nth(2))
}

fn send_error(task: &mut Task, error: &Error) -> Result<()> {
    let (kind, status) = (kind_at_place("error", 0), u32::from(exit::status(error)));
    task.out.abandon();
    task.out.row(("", kind.as_str(), status, one_line(&format!("{error:#}")).as_str()))?;
    task.out.flush()
}

fn one_line(message: &str) -> String {
    message.replace(char::is_control, " ")
}

/// Ends a failed task. On YARN its stderr would never reach the user, so with a driver it
/// succeeds, and leaves the error in its output. After a fault of the machine it does fail, so that
/// Hadoop tries it again elsewhere.
pub fn fail(task: &mut Task, error: Error, is_mapper: bool) -> Result<()> {
    if task.relays && !exit::is_closed_pipe(&error) {
        if exit::machine_fault(&error).is_some() {
            return Err(exit::with_status(&error, exit::MACHINE_FAULT));
        }
        send_error(task, &error)?;
        io::copy(&mut io::stdin(), &mut io::sink())?;
        task.counters.add(Counter::Errors, 1);
        return task.counters.report();
    }
    if is_mapper && (task.out.has_written() || super::panics::last().is_some()) {
        // Keeps the reducer of a bare pipe from printing a partial result.
        let _ = send_error(task, &error);
    }
    // Tells the local engine that the user will have a message already.
    task.counters.add(Counter::Explained, 1);
    let _ = task.counters.report();
    Err(error)
}

/// Handles the control records that open a reducer's input. True if they held the result.
pub fn receive(records: &mut Records, task: &mut Task) -> Result<bool> {
    let (mut pieces, mut notes, mut last_subject) = (0, 0, None);
    while let Some(mut record) = records.next()? {
        if let Some(number) = record.kind.strip_prefix(ANSWER.as_bytes()) {
            ensure!(Padded::parse(number) == Some(pieces), "a piece of the result is missing");
            pieces += 1;
            task.out.put(AnswerPiece(record.payload.0))?;
        } else if record.kind.starts_with(b"error-") {
            let status: u32 = record.payload.take()?;
            let message = String::from_utf8_lossy(record.payload.text()).into_owned();
            return Err(if status == 2 { usage(message) } else { exit::failure(message) });
        } else if record.kind == b"lead" {
            task.leads = true;
        } else {
            let is_shown = if let Some(rest) = record.kind.strip_prefix(WARNING.as_bytes()) {
                std::mem::replace(&mut last_subject, Padded::parse(rest)) != last_subject
            } else {
                ensure!(
                    record.kind.starts_with(b"note-"),
                    "record {} has no key",
                    shown(record.line)
                );
                notes += 1;
                notes <= NOTES_SHOWN
            };
            if is_shown {
                task.out.row(("", "note", record.payload.text()))?;
                task.counters.add(Counter::Notes, 1);
            }
        }
    }
    Ok(pieces > 0)
}
