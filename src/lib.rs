//! Graph analytics as Unix filters.
//!
//! The product is the binaries and scripts, and their interface is the command line: see the
//! README. This library holds their code and offers no interface of its own.

mod base;
mod cli;
mod graph;
mod input;
mod jobs;
mod output;
mod runtime;
mod steps;
mod stream;

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::ExitCode;

use jobs::binary::Binary;
#[doc(hidden)]
pub use jobs::entry;

/// The whole of one of this package's binaries, by its name.
#[doc(hidden)]
pub fn run(name: &str) -> ExitCode {
    match find(name.as_ref()) {
        Some(binary) => run_task(binary),
        None if name == "mrgraph" => guarded(|| cli::front::run(arguments())),
        None => stream::exit::conclude(Err(anyhow::anyhow!("no job has a binary {name}"))),
    }
}

/// The binary that this program was started as, or else `mrgraph`. An installation links the one
/// program under all the names.
#[doc(hidden)]
pub fn run_as_named() -> ExitCode {
    let started_as = env::args_os().next().map(PathBuf::from);
    // A user's own link to a mapper may have any name.
    let mut paths = started_as.into_iter().chain(env::current_exe());
    paths.find_map(|path| find(path.file_name()?)).map_or_else(|| run("mrgraph"), run_task)
}

/// The whole of one mapper or reducer. Unlike [`run`], it links no other.
#[doc(hidden)]
pub fn run_task(binary: &Binary) -> ExitCode {
    guarded(|| cli::task::run(binary, arguments()))
}

fn guarded(work: impl FnOnce() -> anyhow::Result<()>) -> ExitCode {
    stream::panics::keep_quiet();
    stream::exit::conclude(stream::panics::as_error(work))
}

fn find(name: &OsStr) -> Option<&'static Binary> {
    jobs::entries().flat_map(jobs::Entry::binaries).find(|binary| *name == *binary.name())
}

fn arguments() -> Vec<OsString> {
    env::args_os().skip(1).collect()
}
