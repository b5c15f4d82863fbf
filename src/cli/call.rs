//! The command line of `mrgraph`: its help, and a job's call once parsed.

use std::ffi::OsString;
use std::fmt::Write;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use itertools::Itertools;

use super::options::{Engine, Inputs, RunOptions, TaskOptions};
use super::{catalogue, flags, inspect, prepare, report, terminal};
use crate::algorithms::Theme;
use crate::base::error::usage;
use crate::base::{Resources, machine};
use crate::input::{InputKind, Reading, prepared};
use crate::jobs::{Entry, Job};

/// A job's command line, parsed.
pub struct Call {
    pub entry: &'static Entry,
    pub job: Box<dyn Job>,
    pub reading: Reading,
    pub matches: ArgMatches,
    pub inputs: Inputs,
    pub task: TaskOptions,
    pub run: RunOptions,
}

impl Call {
    /// From the job's name and its arguments.
    pub fn parse(arguments: &[OsString]) -> Result<Self> {
        let entry =
            arguments.first().and_then(|name| catalogue::find(name)).context("name a job")?;
        let matches = standalone(entry).try_get_matches_from(arguments)?;
        let inputs = Inputs::from_arg_matches(&matches)?;
        let is_undirected =
            entry.input == InputKind::Graph && prepared::are_undirected(&inputs.inputs);
        let (job, reading) = flags::job(entry, &matches, is_undirected)?;
        let (task, run) =
            (TaskOptions::from_arg_matches(&matches)?, RunOptions::from_arg_matches(&matches)?);
        job.check_plan(task.plan)?;
        if run.engine != Engine::Spark && (run.master.is_some() || !run.spark_settings.is_empty()) {
            return Err(usage("--master and --conf need --engine spark"));
        }
        Ok(Self { entry, job, reading, matches, inputs, task, run })
    }

    /// For the work of the client, outside any task.
    pub fn resources(&self) -> Resources {
        Resources::with_budget(self.budget()).observer(terminal::observer(self.task.quiet, false))
    }

    pub fn budget(&self) -> usize {
        let default =
            || if self.run.engine == Engine::Local { machine::default_budget() } else { 1 << 30 };
        self.task.memory.unwrap_or_else(default)
    }
}

pub fn command() -> Command {
    Command::new("mrgraph")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Graph analytics as Unix filters, on one machine, on Hadoop or on Spark")
        .override_usage("mrgraph JOB [OPTIONS] [INPUT]...")
        .help_template("{about}\n\n{usage-heading} {usage}{after-help}")
        .after_help(overview())
        .subcommand_value_name("JOB")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .propagate_version(true)
        .subcommands(catalogue::entries().iter().map(job_command))
        .subcommands([inspect::command(), prepare::command(), report::command()])
}

fn overview() -> String {
    let mut text = String::new();
    let by_theme = catalogue::entries().iter().sorted_by_key(|entry| entry.about.theme);
    for (theme, entries) in &by_theme.chunk_by(|entry| entry.about.theme) {
        let title = match theme {
            Theme::Shape => "Graph shape",
            Theme::Order => "Order and cycles",
            Theme::Paths => "Paths",
            Theme::Ranks => "Ranks",
            Theme::Neighbourhoods => "Neighbourhoods",
            Theme::Casts => "Casts",
            Theme::Records => "Records",
        };
        let _ = writeln!(text, "{title}:");
        entries.for_each(|job| _ = writeln!(text, "  {:19}{}", job.name, job.about.summary));
        text.push('\n');
    }
    text.push_str("Other commands:\n");
    for (name, summary) in [
        (inspect::NAME, inspect::SUMMARY),
        (prepare::NAME, prepare::SUMMARY),
        (report::NAME, report::SUMMARY),
    ] {
        let _ = writeln!(text, "  {name:19}{summary}");
    }
    text + "\nExample:\n  mrgraph pagerank edges.tsv --top 10\n\n'mrgraph JOB --help' shows a job's input, output and options; 'mrgraph --version' the version."
}

/// How the user starts the job.
pub fn invocation(entry: &Entry) -> String {
    if catalogue::custom().is_some() {
        entry.name.to_owned()
    } else {
        format!("mrgraph {}", entry.name)
    }
}

/// One job's command without the others, which would take longer to set up than a small job runs.
pub fn standalone(entry: &Entry) -> Command {
    let shown = invocation(entry);
    job_command(entry)
        .version(env!("CARGO_PKG_VERSION"))
        .display_name(shown.replace(' ', "-"))
        .bin_name(shown)
}

fn job_command(entry: &Entry) -> Command {
    let (about, command) = (&entry.about, flags::add_job_options(entry, Command::new(entry.name)));
    let is_own = |name: &&str| command.get_arguments().any(|option| option.get_id() == name);
    let taken = ["master", "conf"].into_iter().filter(is_own).collect_vec();
    let mut command =
        RunOptions::augment_args(TaskOptions::augment_args(Inputs::augment_args(command)));
    // A user's own job may have had these names before Spark's options did.
    for name in taken {
        command =
            command.mut_arg(format!("spark {name}"), |flag| flag.long(format!("spark-{name}")));
    }
    command.about(about.summary).long_about(None).args_override_self(true).after_help(format!(
        "Input:\n  {}\n\nOutput:\n  {}\n\nExample:\n  {} {}",
        about.input,
        about.output,
        invocation(entry),
        about.example
    ))
}
