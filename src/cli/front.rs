//! `mrgraph`: help and usage errors, then over to the job's script.

use std::ffi::OsString;

use anyhow::Result;

use super::call::Call;
use super::{internal, scripts};

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == internal::WORD) {
        return internal::run(&arguments);
    }
    let call = Call::parse(&arguments)?;
    Err(scripts::hand_over(call.entry, &arguments[1..]))
}
