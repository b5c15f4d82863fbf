//! Command lines: the front door, the mappers and reducers, and the helpers that scripts call.

mod assignments;
mod call;
mod fingerprint;
mod front;
mod internal;
mod manual;
mod options;
mod scripts;
mod staging;
mod task;

use anyhow::Result;

pub fn run(binary: &str) -> Result<()> {
    let arguments = std::env::args_os().skip(1).collect();
    if binary == "mrgraph" { front::run(arguments) } else { task::run(binary, arguments) }
}
