//! Graph analytics as Unix filters.
//!
//! The product is the binaries and scripts, and their interface is the command line: see the
//! README. This library holds their code and offers no interface of its own.

mod cli;
mod graph;
mod input;
mod jobs;
mod output;
mod runtime;
mod stream;

/// The whole of one of this package's binaries, by its name.
#[doc(hidden)]
pub fn run(binary: &str) -> std::process::ExitCode {
    stream::exit::conclude(cli::run(binary))
}
