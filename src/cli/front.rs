//! `mrgraph`: help and usage errors, then over to the job's script.

use std::ffi::OsString;

use anyhow::Result;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::call::{self, Call};
use super::{inspect, internal, scripts};

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == internal::WORD) {
        return internal::run(&arguments);
    }
    let all = call::command()
        .try_get_matches_from([OsString::from("mrgraph")].iter().chain(&arguments))
        .map_err(|refusal| with_closer_tip(refusal, &arguments))?;
    if let Some(matches) = all.subcommand_matches(inspect::NAME) {
        return inspect::run(matches);
    }
    let call = Call::parse(&arguments)?;
    Err(scripts::hand_over(call.entry, &arguments[1..]))
}

/// clap's own tip for `--tpo` is `--output`. Offer an option only if it is a slip of the fingers
/// away, or starts with what was typed.
fn with_closer_tip(mut refusal: clap::Error, arguments: &[OsString]) -> clap::Error {
    let mut command = call::command();
    command.build();
    let job = arguments.first().and_then(|name| command.find_subcommand_mut(name));
    let typed = refusal.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let (Some(job), Some(typed), ErrorKind::UnknownArgument) =
        (job, typed.strip_prefix("--"), refusal.kind())
    else {
        return refusal;
    };
    let options = job.get_arguments().filter(|option| !option.is_hide_set());
    let nearest = options
        .filter_map(clap::Arg::get_long)
        .map(|long| (strsim::osa_distance(typed, long), long))
        .filter(|&(slips, long)| slips <= typed.len().div_ceil(4) || long.starts_with(typed))
        .min();
    refusal.remove(ContextKind::SuggestedArg);
    if let Some((_, long)) = nearest {
        refusal.insert(ContextKind::SuggestedArg, ContextValue::String(format!("--{long}")));
    }
    refusal.insert(ContextKind::Usage, ContextValue::StyledStr(job.render_usage()));
    refusal
}
