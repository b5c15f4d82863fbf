//! `mrgraph`: help and usage errors, then over to the job's script.

use std::ffi::OsString;

use anyhow::Result;

use super::call::{self, Call};
use super::{inspect, internal, scripts};

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == internal::WORD) {
        return internal::run(&arguments);
    }
    let all = call::command()
        .try_get_matches_from([OsString::from("mrgraph")].iter().chain(&arguments))?;
    if let Some(matches) = all.subcommand_matches(inspect::NAME) {
        return inspect::run(matches);
    }
    let call = Call::parse(&arguments)?;
    Err(scripts::hand_over(call.entry, &arguments[1..]))
}
