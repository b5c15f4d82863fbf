//! `mrgraph prepare`: reads a graph once, into a file that every job can take.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::flags;
use super::options::{Inputs, OneTaskOptions};
use super::terminal::{self, counted};
use crate::base::error::usage;
use crate::base::new_file::NewFile;
use crate::graph::prepared;
use crate::input::{self, InputKind};
use crate::stream::exit;

pub const NAME: &str = "prepare";
pub const SUMMARY: &str = "Read a graph once, into a file that jobs answer from quickly";

#[derive(Args)]
struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// The file to write, which is put in place when whole
    #[arg(long, short, value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    work: OneTaskOptions,
}

pub fn command() -> Command {
    flags::add_input_options(InputKind::Preparing, Options::augment_args(Command::new(NAME)))
        .about(SUMMARY)
        .long_about(None)
        .args_override_self(true)
        .after_help("Output:\n  A prepared graph. Every job that reads edges takes it, and prints what the original would give.\n\nExample:\n  mrgraph prepare edges.tsv -o graph.mrg")
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (options, started) = (Options::from_arg_matches(matches)?, Instant::now());
    if options.output.as_os_str() == "-" {
        return Err(usage("a prepared graph must go to a file, so -o cannot be -"));
    }
    let budget = options.work.memory.unwrap_or_else(crate::base::machine::default_budget);
    let resources = terminal::start(budget, options.work.threads)?
        .observer(terminal::observer(options.work.quiet, true));
    let mut new = NewFile::create(&options.output)?;
    options.inputs.say_if_waiting();
    let (graph, facts) = input::prepare::read(
        &options.inputs.inputs,
        &flags::read_options(InputKind::Preparing, matches)?,
        &resources,
    )?;
    let size =
        [counted(graph.edges.len() as u64, "edge"), counted(graph.names.len() as u64, "node")]
            .join(" and ");
    prepared::write(graph, facts, budget, &mut new.file)
        .with_context(|| format!("cannot write {}", options.output.display()))?;
    new.finish()?;
    if !options.work.quiet {
        exit::say(format_args!("prepared {size} ({:.2} s)", started.elapsed().as_secs_f64()));
    }
    Ok(())
}
