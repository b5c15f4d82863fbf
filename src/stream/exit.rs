//! The one place that turns errors into messages and exit statuses.

use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Error, Result};

/// An error that is complete as it stands, and belongs to no one record.
#[derive(Debug)]
struct Verdict {
    message: String,
    status: u8,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Verdict {}

/// A fault in the command.
pub fn usage(message: impl Into<String>) -> Error {
    Verdict { message: message.into(), status: 2 }.into()
}

/// A fault in the data as a whole.
pub fn failure(message: impl Into<String>) -> Error {
    Verdict { message: message.into(), status: 1 }.into()
}

pub fn status(error: &Error) -> u8 {
    error.downcast_ref::<Verdict>().map_or(1, |verdict| verdict.status)
}

pub fn is_about_a_record(error: &Error) -> bool {
    !error.is::<Verdict>() && !error.is::<io::Error>()
}

/// Whether the machine failed, as with a full disk, so that another try might succeed.
pub fn is_machine_fault(error: &io::Error) -> bool {
    use io::ErrorKind::{
        InvalidData, InvalidInput, Other, OutOfMemory, UnexpectedEof, Unsupported,
    };
    // Decoders report bad data with these kinds.
    let is_about_data = matches!(
        error.kind(),
        InvalidData | InvalidInput | Other | OutOfMemory | UnexpectedEof | Unsupported
    );
    error.raw_os_error().is_some() || !is_about_data
}

pub fn machine_fault(error: &Error) -> Option<&io::Error> {
    error.chain().filter_map(|cause| cause.downcast_ref()).find(|cause| is_machine_fault(cause))
}

/// The error under a new message. A fault of the machine stays one.
pub fn reworded(error: &Error, message: String) -> Error {
    match machine_fault(error) {
        Some(fault) => io::Error::new(fault.kind(), message).into(),
        None => Error::msg(message),
    }
}

/// On YARN, a failed task's status is all that reaches the driver. This is from `sysexits.h`.
pub const MACHINE_FAULT: u8 = 74;

pub fn with_status(error: &Error, status: u8) -> Error {
    Verdict { message: format!("{error:#}"), status }.into()
}

pub fn is_closed_pipe(error: &Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes a line to stderr. Unlike `eprintln!`, it survives a closed or full stderr.
pub fn say(message: impl fmt::Display) {
    let _ = io::stderr().write_all(format!("mrgraph: {message}\n").as_bytes());
}

pub fn conclude(result: Result<()>) -> ExitCode {
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    if let Some(refusal) = error.downcast_ref::<clap::Error>() {
        let _ = refusal.print();
        return ExitCode::from(if refusal.use_stderr() { 2 } else { 0 });
    }
    if is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    say(format_args!("{error:#}"));
    ExitCode::from(status(&error))
}

/// Text from the input, made safe and short enough to stand in a message.
pub fn shown(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::from("'");
    for piece in text[..text.len().min(LONGEST)].utf8_chunks() {
        for letter in piece.valid().chars() {
            if letter.is_control() {
                shown.extend(letter.escape_default());
            } else {
                shown.push(letter);
            }
        }
        shown.push_str(&piece.invalid().escape_ascii().to_string());
    }
    shown + if text.len() > LONGEST { "...'" } else { "'" }
}
