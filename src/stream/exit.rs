//! The one place that turns errors into messages and exit statuses.

use std::fmt;
use std::io::{self, Write};

use anyhow::Error;

use crate::base::{self, ErrorKind};

/// On YARN, a failed task's status is all that reaches the driver. This is from `sysexits.h`.
const MACHINE_FAULT: u8 = 74;

/// Marks an error after which Hadoop should try the task again.
#[derive(Debug)]
pub struct MachineFault(pub String);

impl fmt::Display for MachineFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for MachineFault {}

pub fn status(error: &Error) -> u8 {
    match error.downcast_ref().map(base::Error::kind) {
        Some(ErrorKind::Parameter | ErrorKind::Memory { .. }) => 2,
        _ if error.is::<MachineFault>() => MACHINE_FAULT,
        _ => 1,
    }
}

pub fn message(error: &Error) -> String {
    let part = |cause: &(dyn std::error::Error + 'static)| {
        cause.downcast_ref().map_or_else(|| cause.to_string(), base::Error::with_flags)
    };
    error.chain().map(part).collect::<Vec<_>>().join(": ")
}

/// Whether the message still lacks the place of the record that caused it.
pub fn is_about_a_record(error: &Error) -> bool {
    !error.is::<base::Error>() && !error.is::<io::Error>()
}

pub fn is_closed_pipe(error: &Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes a line to stderr. Unlike `eprintln!`, it survives a closed or full stderr.
pub fn say(message: impl fmt::Display) {
    let _ = io::stderr().write_all(format!("mrgraph: {message}\n").as_bytes());
}
