//! `mrgraph inspect`: shows how files would be read, and runs no job.

use std::io::{self, Write};

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::flags;
use super::options::{Inputs, parse_size};
use crate::base::machine;
use crate::graph::{Wants, Weights};
use crate::input::files::listing;
use crate::input::{InputKind, Reading, inspect};
use crate::stream::exit;

pub const NAME: &str = "inspect";
pub const SUMMARY: &str = "Show how files would be read, and run no job";

#[derive(Args)]
struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// The budget that limits a decoder [default: a quarter of the memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
}

pub fn command() -> Command {
    flags::add_input_options(InputKind::Preparing, Options::augment_args(Command::new(NAME))).about(SUMMARY).long_about(None).args_override_self(true).after_help(
        "Output:\n  Each file's form, its columns with their roles, its first edges, and any warnings.\n\nExample:\n  mrgraph inspect trips.csv --columns start_id,end_id",
    )
}

/// Every file is shown, and the status is that of a job on all of them.
pub fn run(matches: &ArgMatches) -> Result<()> {
    let options = Options::from_arg_matches(matches)?;
    let input = flags::read_options(InputKind::Preparing, matches)?;
    let weights = if input.times { Weights::Times } else { Weights::Shown };
    let reading = Reading::graph(input, Wants { weights, ..Wants::DIRECTED })?;
    options.inputs.say_if_waiting();
    let mut outcome = Ok(());
    for input in listing::list(&options.inputs.inputs, &reading)? {
        let mut text = String::new();
        let described = inspect::describe(
            &input,
            options.memory.unwrap_or_else(machine::default_budget),
            &mut text,
        );
        io::stdout().write_all(text.as_bytes())?;
        if described.is_err()
            && let Err(earlier) = std::mem::replace(&mut outcome, described)
        {
            exit::say(exit::message(&earlier));
        }
    }
    outcome
}
