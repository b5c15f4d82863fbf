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

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

#[doc(hidden)]
pub use jobs::entry;

/// The whole of one of this package's binaries, by its name.
#[doc(hidden)]
pub fn run(binary: &str) -> ExitCode {
    let is_its_job = |entry: &&'static jobs::Entry| {
        cli::task::Binary::all_of(entry).any(|known| known.name() == binary)
    };
    match jobs::entries().find(is_its_job) {
        Some(entry) => run_task(entry, binary),
        None if binary == "mrgraph" => stream::exit::conclude(cli::front::run(arguments())),
        None => stream::exit::conclude(Err(anyhow::anyhow!("no job has a binary {binary}"))),
    }
}

/// The whole of one of a job's mappers and reducers. Unlike [`run`], it links no other job.
#[doc(hidden)]
pub fn run_task(entry: &'static jobs::Entry, binary: &str) -> ExitCode {
    stream::exit::conclude(cli::task::run(entry, binary, arguments()))
}

fn arguments() -> Vec<OsString> {
    env::args_os().skip(1).collect()
}
