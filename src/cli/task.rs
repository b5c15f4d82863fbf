//! A mapper or a reducer: `JOB-map`, `JOB-reduce`, `JOB-round-map` or `JOB-round-reduce`.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::options::{Inputs, TaskOptions};
use crate::base::machine;
use crate::jobs::binary::{Binary, Description};
use crate::jobs::job::{READ, Stage};
use crate::steps::parts::{self, Order};
use crate::stream::{
    Counter, Output, Plan, Records, Task, control, counters, escape, exit, panics,
};

/// What an engine tells its tasks.
#[derive(Args)]
struct EngineOptions {
    #[arg(long, hide = true)]
    sole: bool,
    #[arg(long, hide = true)]
    relay: bool,
    #[arg(long, hide = true)]
    progress: bool,
    #[arg(long, hide = true)]
    forms: Option<PathBuf>,
    #[arg(long, hide = true)]
    side_file: Option<PathBuf>,
    #[arg(long, hide = true)]
    checkpoint: Option<PathBuf>,
    #[arg(long, hide = true)]
    kept: Option<PathBuf>,
    /// Merge the parts of a finished result, in place of the job's own work.
    #[arg(long, hide = true)]
    merge: Option<Order>,
    /// How many lines of messages come before the first part's rows.
    #[arg(long, hide = true, default_value_t = 0)]
    notes: u64,
}

#[derive(Args)]
struct StageOptions {
    /// Which of the job's steps this is
    #[arg(long, value_name = "NAME", value_parser = Stage::parse)]
    stage: Stage,
    /// A counter of an earlier step; may be repeated
    #[arg(long, value_name = "NAME=N", value_parser = parse_given)]
    given: Vec<(String, u64)>,
}

fn parse_given(text: &str) -> Result<(String, u64), String> {
    let given =
        text.split_once('=').and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)));
    given.ok_or_else(|| "give a name, '=' and a whole number".to_owned())
}

pub fn command(binary: &Binary) -> Command {
    let Description { name: job, about, .. } = binary.job;
    let mut command = (binary.job.add_options)(Command::new(binary.name()));
    command = match (binary.is_first, binary.is_mapper) {
        (true, true) => Inputs::augment_args(command),
        (true, false) => command,
        (false, _) => StageOptions::augment_args(command),
    };
    let role = if binary.is_mapper { "mapper" } else { "reducer" };
    let steps = match (about.is_one_pipe, binary.is_first) {
        (true, _) => "",
        (_, true) => " of the first step",
        (_, false) => " of the later steps",
    };
    let command = EngineOptions::augment_args(TaskOptions::augment_args(command));
    command
        .version(env!("CARGO_PKG_VERSION"))
        .about(format!("The {role}{steps} of 'mrgraph {job}'. {}", about.summary))
        .long_about(None)
        .args_override_self(true)
        .after_help(guide(binary))
}

fn guide(binary: &Binary) -> String {
    let Description { name: job, about, .. } = binary.job;
    let input = match (binary.is_mapper, binary.is_first) {
        (true, true) => about.input,
        (true, false) => "The records that the step before wrote.",
        (false, _) => "The mapper's records, after LC_ALL=C sort.",
    };
    let output = match (binary.is_mapper, about.is_one_pipe) {
        (true, _) => "Tab-separated key/value records for the reducer.".to_owned(),
        (false, true) => about.output.to_owned(),
        (false, false) => {
            format!("Records for the next step, or after the last: {}", about.output)
        }
    };
    let (file, options) = about
        .example
        .split_once(" --")
        .map_or((about.example, String::new()), |(file, options)| (file, format!(" --{options}")));
    let pipe = format!("{job}-map {file}{options} | LC_ALL=C sort | {job}-reduce{options}");
    let example = if about.is_one_pipe {
        pipe
    } else {
        format!("{pipe}\n  mrgraph {job} {} --dry-run    # prints every step", about.example)
    };
    format!("Input:\n  {input}\n\nOutput:\n  {output}\n\nExample:\n  {example}")
}

pub fn run(binary: &Binary, mut arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == escape::FLAG) {
        arguments = arguments[1..]
            .iter()
            .map(|argument| OsString::from_vec(escape::decode(argument.as_encoded_bytes())))
            .collect();
    }
    let matches = command(binary)
        .try_get_matches_from([binary.name().into()].into_iter().chain(arguments))?;
    (binary.job.check)(&matches)?;
    let (options, engine) =
        (TaskOptions::from_arg_matches(&matches)?, EngineOptions::from_arg_matches(&matches)?);
    let later = if binary.is_first {
        StageOptions { stage: READ, given: Vec::new() }
    } else {
        StageOptions::from_arg_matches(&matches)?
    };
    let reads_files = binary.is_first && binary.is_mapper;

    let on_hadoop = counters::under_hadoop();
    if on_hadoop {
        counters::keep_alive();
    }
    let budget = options
        .memory
        .unwrap_or_else(|| if on_hadoop { 256 << 20 } else { machine::default_budget() });
    start_threads(options.threads.or(on_hadoop.then_some(1)), budget)?;
    let mut task = Task {
        plan: options.plan,
        paths: if reads_files { Inputs::from_arg_matches(&matches)?.inputs } else { Vec::new() },
        forms: engine.forms,
        side_file: engine.side_file,
        checkpoint: engine.checkpoint,
        kept: engine.kept,
        skip_bad: options.skip_bad,
        quiet: options.quiet,
        shows_progress: engine.progress,
        sole: engine.sole && options.plan != Plan::Rounds,
        relays: engine.relay,
        leads: !engine.relay,
        aggregates: later.given,
        ..Task::new(Output::new(machine::unbuffered(io::stdout())?), budget)
    };
    let outcome = panics::as_error(|| {
        if let Some(order) = engine.merge {
            merge(binary, order, engine.notes, &mut task)
        } else if reads_files {
            (binary.work)(&matches, READ, &mut Records::new(io::empty()), &mut task)
        } else {
            take_records(binary, &matches, later.stage, &mut task)
        }
    });
    let is_by_hand = !task.relays && task.kept.is_none();
    if outcome.is_ok() && is_by_hand && !task.quiet && is_unfinished(binary, &matches, &task) {
        exit::say(format_args!(
            "this was only the first step, whose records are for the next; 'mrgraph {0}' runs them all, and 'mrgraph {0} --dry-run' lists them",
            binary.job.name
        ));
    }
    let sends_lead = binary.is_mapper && task.relays && engine.merge.is_none();
    let outcome =
        outcome.and_then(|()| if sends_lead { control::send_lead(&mut task) } else { Ok(()) });
    match outcome.and_then(|()| task.out.flush()) {
        Ok(()) if task.relays && !binary.is_mapper => report_part(&mut task),
        Ok(()) => task.counters.report(),
        Err(error) => control::fail(&mut task, error, binary.is_mapper),
    }
}

/// Whether this is a first reducer whose output is not yet the result.
fn is_unfinished(binary: &Binary, matches: &ArgMatches, task: &Task) -> bool {
    let is_answered = task.counters.0.contains(&(Counter::Answered, 1));
    binary.is_first && !binary.is_mapper && !is_answered && !(binary.job.is_one_step)(matches)
}

/// Each thread has buffers of its own, so a small budget gets fewer than were asked for.
fn start_threads(asked: Option<u16>, budget: usize) -> Result<()> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = asked
        .map_or_else(cores, usize::from)
        .min((budget >> 24).max(if budget < 1 << 20 { 1 } else { 4 }));
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .use_current_thread()
        .build_global()
        .context("cannot start the threads")
}

fn take_records(
    binary: &Binary,
    matches: &ArgMatches,
    stage: Stage,
    task: &mut Task,
) -> Result<()> {
    if io::stdin().is_terminal() {
        exit::say(
            "waiting for records from the terminal; --help shows the pipe that this belongs in",
        );
    }
    let mut records = Records::new(machine::unbuffered(io::stdin())?);
    // Hadoop throws away what a reducer without input writes, so it must not be counted either.
    if task.relays && !binary.is_mapper && records.is_at_end()? {
        return Ok(());
    }
    let outcome = if binary.is_mapper {
        (binary.work)(matches, stage, &mut records, task)
    } else {
        control::receive(&mut records, task).and_then(|is_answered| {
            task.counters.add(Counter::Answered, is_answered.into());
            if is_answered { Ok(()) } else { (binary.work)(matches, stage, &mut records, task) }
        })
    };
    outcome.and_then(|()| records.expect_end()).map_err(|error| {
        if exit::is_about_a_record(&error) {
            anyhow!("{}: standard input, line {}: {error:#}", binary.name(), records.line_number())
        } else {
            error
        }
    })
}

fn merge(binary: &Binary, order: Order, notes: u64, task: &mut Task) -> Result<()> {
    let mut lines = io::stdin().lock();
    if !binary.is_mapper {
        return parts::print(lines, &mut task.out);
    }
    // The reducer's counters would be lost if there are no rows.
    task.counters.add(Counter::Answered, 1);
    let file = std::env::var("mapreduce_map_input_file").unwrap_or_default();
    if file.ends_with("/part-00000") && control::split_start() == 0 {
        (0..notes).try_for_each(|_| lines.skip_until(b'\n').map(drop))?;
    }
    order.send(lines, &mut task.out)
}

/// From a part's size the driver chooses the next step's reducers, and how to fetch the result.
fn report_part(task: &mut Task) -> Result<()> {
    task.counters.add(Counter::Bytes, task.out.bytes_written);
    task.counters.add(Counter::Parts, (task.out.bytes_written > 0).into());
    task.counters.report()
}
