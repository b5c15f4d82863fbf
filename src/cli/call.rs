//! The command line of `mrgraph`: its help, and a job's call once parsed.

use std::ffi::OsString;
use std::fmt::Write;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::inspect;
use super::options::{Inputs, RunOptions, TaskOptions};
use crate::jobs::binary::Description;
use crate::jobs::{self, CATALOGUE, Entry, Job};

/// A job's command line, parsed.
pub struct Call {
    pub entry: &'static Entry,
    pub job: Box<dyn Job>,
    pub matches: ArgMatches,
    pub inputs: Inputs,
    pub task: TaskOptions,
    pub run: RunOptions,
}

impl Call {
    /// From the job's name and its arguments.
    pub fn parse(arguments: &[OsString]) -> Result<Self> {
        let mut all =
            command().try_get_matches_from([OsString::from("mrgraph")].iter().chain(arguments))?;
        let (name, matches) = all.remove_subcommand().context("name a job")?;
        let entry =
            jobs::entries().find(|entry| entry.description.name == name).context("name a job")?;
        Ok(Self {
            entry,
            job: (entry.from_options)(&matches)?,
            inputs: Inputs::from_arg_matches(&matches)?,
            task: TaskOptions::from_arg_matches(&matches)?,
            run: RunOptions::from_arg_matches(&matches)?,
            matches,
        })
    }
}

pub fn command() -> Command {
    Command::new("mrgraph")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Graph analytics as Unix filters, on one machine or on Hadoop")
        .override_usage("mrgraph JOB [OPTIONS] [INPUT]...")
        .help_template("{about}\n\n{usage-heading} {usage}{after-help}")
        .after_help(overview())
        .subcommand_value_name("JOB")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .propagate_version(true)
        .subcommands(jobs::entries().map(job_command))
        .subcommand(inspect::command())
}

fn overview() -> String {
    let mut text = String::new();
    for (theme, entries) in CATALOGUE {
        let _ = writeln!(text, "{theme}:");
        entries
            .iter()
            .map(|entry| entry.description)
            .for_each(|job| _ = writeln!(text, "  {:19}{}", job.name, job.about.summary));
        text.push('\n');
    }
    let _ = writeln!(text, "Input:\n  {:19}{}\n", inspect::NAME, inspect::SUMMARY);
    text + "Example:\n  mrgraph pagerank edges.tsv --top 10\n\n'mrgraph JOB --help' shows a job's input, output and options; 'mrgraph --version' the version."
}

fn job_command(entry: &Entry) -> Command {
    let Description { name, about, add_options, .. } = entry.description;
    let command = RunOptions::augment_args(TaskOptions::augment_args(Inputs::augment_args(
        add_options(Command::new(*name)),
    )));
    command.about(about.summary).long_about(None).args_override_self(true).after_help(format!(
        "Input:\n  {}\n\nOutput:\n  {}\n\nExample:\n  mrgraph {name} {}",
        about.input, about.output, about.example
    ))
}
