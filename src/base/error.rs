//! The typed error, and helpers for the untyped ones that carry it inside the crate.

use std::{fmt, io};

/// Why something failed.
///
/// Its text is a whole message, which names the file and the line of bad input.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    /// The start of the message. It has parameters' names in backticks, and no text of the user's.
    subject: String,
    rest: String,
}

/// The kinds of [`Error`] that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A parameter has a wrong value, or does not go with another.
    Parameter,
    /// The input cannot be read as a graph, or the question has no answer for it.
    Input,
    /// A parameter names an id that is not in the graph.
    UnknownNode,
    /// The nodes do not fit the memory budget.
    Memory {
        /// A budget, in bytes, that would do.
        needed: usize,
    },
    /// A prepared graph is cut short, damaged, or of a later version.
    Damaged,
    /// The work was cancelled.
    Cancelled,
    /// A file could not be opened, read or written.
    Io(io::ErrorKind),
}

impl Error {
    /// A fault in the parameters. Put their names in backticks, so that a command can show them
    /// as flags: ``"`damping` must be below 1"``.
    pub fn parameter(message: impl Into<String>) -> Self {
        Self::about(ErrorKind::Parameter, message, "")
    }

    /// A fault in the graph.
    pub fn input(message: impl Into<String>) -> Self {
        Self::about(ErrorKind::Input, "", message)
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn about(
        kind: ErrorKind,
        subject: impl Into<String>,
        rest: impl Into<String>,
    ) -> Self {
        Self { kind, subject: subject.into(), rest: rest.into() }
    }

    pub(crate) fn unknown_node(parameter: &str, id: &str, meant: Option<&[u8]>) -> Self {
        let tip =
            meant.map(|meant| format!("; did you mean '{}'?", String::from_utf8_lossy(meant)));
        let rest = format!(" '{id}' is not a node of the graph{}", tip.unwrap_or_default());
        Self::about(ErrorKind::UnknownNode, format!("`{parameter}`"), rest)
    }

    pub(crate) fn too_many_nodes(needed: usize) -> Self {
        Self::too_large("the nodes", needed)
    }

    pub(crate) fn too_large(what: &str, needed: usize) -> Self {
        let subject =
            format!("{what} do not fit the budget; they need `memory` {}", budget_of(needed));
        Self::about(ErrorKind::Memory { needed }, subject, "")
    }

    /// The message as a command shows it.
    pub(crate) fn with_flags(&self) -> String {
        with_flags(&self.subject) + &self.rest
    }

    /// Types an error on its way out of the library.
    pub(crate) fn of(error: anyhow::Error) -> Self {
        let fault = machine_fault(&error).map(|fault| ErrorKind::Io(fault.kind()));
        let message = format!("{error:#}");
        match error.downcast::<Self>() {
            Ok(typed) if typed.to_string() == message => typed,
            Ok(typed) => Self::about(typed.kind, "", message),
            Err(_) => Self::about(fault.unwrap_or(ErrorKind::Input), "", message),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.subject, self.rest)
    }
}

impl std::error::Error for Error {}

/// Turns each name in backticks, such as `max_hops`, into its flag.
pub fn with_flags(text: &str) -> String {
    let piece = |(at, piece): (usize, &str)| match at % 2 {
        0 => piece.to_owned(),
        _ => format!("--{}", piece.replace('_', "-")),
    };
    text.split('`').enumerate().map(piece).collect()
}

/// A fault in the command.
pub fn usage(message: impl Into<String>) -> anyhow::Error {
    Error::about(ErrorKind::Parameter, "", message).into()
}

/// A fault in the data as a whole.
pub fn failure(message: impl Into<String>) -> anyhow::Error {
    Error::input(message).into()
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

pub fn machine_fault(error: &anyhow::Error) -> Option<&io::Error> {
    error.chain().filter_map(|cause| cause.downcast_ref()).find(|cause| is_machine_fault(cause))
}

/// The error under a new message. It keeps its kind.
pub fn reworded(error: &anyhow::Error, message: String) -> anyhow::Error {
    match (machine_fault(error), error.downcast_ref::<Error>()) {
        (Some(fault), _) => io::Error::new(fault.kind(), message).into(),
        (_, Some(typed)) => Error::about(typed.kind, "", message).into(),
        _ => anyhow::Error::msg(message),
    }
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

/// A size as `--memory` takes it, rounded up.
pub fn budget_of(bytes: usize) -> String {
    let (unit, letter) = match bytes {
        _ if bytes < 10 << 20 => (1 << 10, 'K'),
        _ if (bytes as u64) < 10 << 30 => (1 << 20, 'M'),
        _ => (1 << 30, 'G'),
    };
    format!("{}{letter}", bytes.div_ceil(unit))
}
