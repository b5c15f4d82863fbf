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

use std::io;

use anyhow::{Error, Result, ensure};

use super::output::{ANSWER, AnswerPiece};
use super::relay::{self, NOTICE};
use super::{Counter, Records, Task, exit, panics};
use crate::base::error::{failure, machine_fault, shown, usage};
use crate::base::number::Padded;
use crate::input::NOTES_SHOWN;

pub fn send_lead(task: &mut Task) -> Result<()> {
    task.out.row(("", "lead", ""))
}

fn send_error(task: &mut Task, error: &Error) -> Result<()> {
    let (kind, status) =
        (relay::kind_at("error", task.cluster.split.as_ref(), 0), u32::from(exit::status(error)));
    task.out.abandon();
    task.out.row(("", kind.as_str(), status, relay::one_line(&exit::message(error)).as_str()))?;
    task.out.flush()
}

/// Ends a failed task. On YARN its stderr would never reach the user, so with a driver it
/// succeeds, and leaves the error in its output. After a fault of the machine it does fail, so that
/// Hadoop tries it again elsewhere.
pub fn fail(task: &mut Task, error: Error, is_mapper: bool) -> Result<()> {
    if task.relays() && !exit::is_closed_pipe(&error) {
        if machine_fault(&error).is_some() {
            return Err(exit::MachineFault(exit::message(&error)).into());
        }
        send_error(task, &error)?;
        io::copy(&mut io::stdin(), &mut io::sink())?;
        task.counters.add(Counter::Errors, 1);
        return task.report();
    }
    if is_mapper && (task.out.has_written() || panics::last().is_some()) {
        // Keeps the reducer of a bare pipe from printing a partial result.
        let _ = send_error(task, &error);
    }
    // Tells the local engine that the user will have a message already.
    task.counters.add(Counter::Explained, 1);
    let _ = task.report();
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
            return Err(if status == 2 { usage(message) } else { failure(message) });
        } else if record.kind == b"lead" {
            task.leads = true;
        } else {
            let is_shown = if let Some(rest) = record.kind.strip_prefix(NOTICE.as_bytes()) {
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
