//! `mrgraph report`: one page about a graph, which needs no network and no script.

mod charts;
mod drawing;
mod findings;
mod layout;
mod page;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use itertools::Itertools;

use self::findings::Findings;
use super::options::{Inputs, OneTaskOptions};
use super::{flags, terminal};
use crate::base::new_file::NewFile;
use crate::base::{Resources, machine};
use crate::input::InputKind;
use crate::library::Graph;

pub const NAME: &str = "report";
pub const SUMMARY: &str = "Write a web page with a graph's figures and a drawing of it";

#[derive(Args)]
struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// The page to write, which is put in place when whole [default: standard output]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// How many of the highest-ranked nodes to draw
    #[arg(long, value_name = "K", default_value_t = 250, value_parser = clap::value_parser!(u16).range(1..=1000))]
    top: u16,
    #[command(flatten)]
    work: OneTaskOptions,
}

pub fn command() -> Command {
    flags::add_input_options(InputKind::Graph, Options::augment_args(Command::new(NAME)))
        .about(SUMMARY)
        .long_about(None)
        .args_override_self(true)
        .after_help("Output:\n  One HTML file, which needs no network.\n\nExample:\n  mrgraph report edges.tsv -o report.html")
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let options = Options::from_arg_matches(matches)?;
    let budget = options.work.memory.unwrap_or_else(machine::default_budget);
    let mut resources =
        Resources::new().memory(budget).observer(terminal::observer(options.work.quiet, true));
    resources.threads = options.work.threads.map(usize::from);
    let output = options.output.as_deref().filter(|path| path.as_os_str() != "-");
    let new = output.map(NewFile::create).transpose()?;
    options.inputs.say_if_waiting();
    let (given, stdin) = (&options.inputs.inputs, [PathBuf::from("-")]);
    let paths = if given.is_empty() { &stdin[..] } else { given };
    let graph = Graph::read(paths, &flags::read_options(InputKind::Graph, matches)?, &resources)?;
    let names = given.iter().filter_map(|path| path.file_name()).map(|name| name.to_string_lossy());
    let title = Some(names.take(3).join(", ")).filter(|title| !title.is_empty());
    let findings = Findings::of(&graph, options.top.into(), &resources)?;
    let page = page::of(title.as_deref().unwrap_or("A graph"), &findings);
    let Some(mut new) = new else { return Ok(std::io::stdout().write_all(page.as_bytes())?) };
    new.file.write_all(page.as_bytes()).context("cannot write the page")?;
    new.finish()
}
