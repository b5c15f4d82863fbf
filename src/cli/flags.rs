//! Declared parameters as flags, and flags back as parameters.

use std::ffi::OsString;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, ValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::base::error::with_flags;
use crate::base::parameters::{Declared, Parameters};
use crate::input::{InputKind, ReadOptions, Reading};
use crate::jobs::job::parameters_of;
use crate::jobs::{Entry, Job};

fn help(comment: &str) -> String {
    with_flags(comment.trim().trim_end_matches('.'))
}

fn flag(
    Declared { name, help: comment, value_name, default, is_repeated, is_text, choices }: Declared,
) -> Arg {
    let flag = Arg::new(name).long(name.replace('_', "-")).help(help(&comment));
    let Some(value_name) = value_name else { return flag.action(ArgAction::SetTrue) };
    let words = choices.iter().map(|(word, comment)| PossibleValue::new(word).help(help(comment)));
    flag.action(if is_repeated { ArgAction::Append } else { ArgAction::Set })
        .value_name(value_name)
        .value_parser(if choices.is_empty() {
            ValueParser::os_string()
        } else {
            PossibleValuesParser::new(words).into()
        })
        .default_values(default)
        .allow_hyphen_values(is_text)
        .allow_negative_numbers(true)
}

fn input_options(kind: InputKind) -> Vec<Declared> {
    ReadOptions::declared().into_iter().filter(|option| kind.takes(option.name)).collect()
}

pub fn add_input_options(kind: InputKind, command: Command) -> Command {
    command.args(
        input_options(kind).into_iter().map(|option| flag(option).help_heading("Input options")),
    )
}

pub fn add_job_options(entry: &Entry, command: Command) -> Command {
    add_input_options(entry.input, command.args((entry.declared)().into_iter().map(flag)))
}

/// Each value on the command line, with its parameter.
fn each_given<'a>(
    declared: &'a [Declared],
    matches: &'a ArgMatches,
) -> impl Iterator<Item = (&'a Declared, OsString)> {
    let given = declared
        .iter()
        .filter(|option| matches.value_source(option.name) == Some(ValueSource::CommandLine));
    given.flat_map(|option| {
        matches
            .get_raw(option.name)
            .into_iter()
            .flatten()
            .map(move |value| (option, value.to_owned()))
    })
}

fn given(declared: &[Declared], matches: &ArgMatches) -> Vec<(&'static str, OsString)> {
    each_given(declared, matches).map(|(option, value)| (option.name, value)).collect()
}

pub fn read_options(kind: InputKind, matches: &ArgMatches) -> Result<ReadOptions> {
    Ok(parameters_of(&given(&input_options(kind), matches))?)
}

/// The job with its options checked, and how it reads its input.
pub fn job(
    entry: &Entry,
    matches: &ArgMatches,
    is_undirected: bool,
) -> Result<(Box<dyn Job>, Reading)> {
    let mut job = (entry.new)(&given(&(entry.declared)(), matches))?;
    let mut input = read_options(entry.input, matches)?;
    input.undirected |= is_undirected;
    let reading = job.settle(input)?;
    Ok((job, reading))
}

/// The job's own options and those of its input, each as one word.
pub fn words(entry: &Entry, matches: &ArgMatches) -> Vec<OsString> {
    let declared: Vec<_> =
        (entry.declared)().into_iter().chain(input_options(entry.input)).collect();
    let word = |(option, value): (&Declared, OsString)| {
        let mut word = OsString::from(format!("--{}", option.name.replace('_', "-")));
        word.extend(option.value_name.into_iter().flat_map(|_| ["=".into(), value.clone()]));
        word
    };
    each_given(&declared, matches).map(word).collect()
}
