//! A mapper or a reducer: `JOB-map`, `JOB-reduce`, `JOB-round-map` or `JOB-round-reduce`.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use clap::{Args, Command, FromArgMatches};

use super::catalogue::Binary;
use super::options::{Inputs, TaskOptions};
use super::{flags, id_tables, terminal};
use crate::algorithms::ask::Footprint;
use crate::base::machine;
use crate::graph::prepared::Prepared;
use crate::input::{self, Reading, prepared};
use crate::jobs::{Entry, Job};
use crate::steps::parts::{self, Order};
use crate::steps::program::READ;
use crate::stream::cluster::{Cluster, Host};
use crate::stream::counters::Counters;
use crate::stream::depot::Depot;
use crate::stream::relay::Relay;
use crate::stream::task::{Delivery, Step};
use crate::stream::{Counter, Output, Plan, Records, Task, control, escape, exit, panics};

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
    /// The list of the ids in the tables that the options name.
    #[arg(long, hide = true)]
    id_list: Option<PathBuf>,
    #[arg(long, hide = true)]
    depot: Option<PathBuf>,
    /// Where a first mapper that finds the result itself leaves it.
    #[arg(long, hide = true)]
    result: Option<PathBuf>,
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
    #[arg(long, value_name = "NAME")]
    stage: String,
    /// A counter of an earlier step; may be repeated
    #[arg(long, value_name = "NAME=N", value_parser = parse_given)]
    given: Vec<(String, u64)>,
}

fn parse_given(text: &str) -> Result<(String, u64), String> {
    let given =
        text.split_once('=').and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)));
    given.ok_or_else(|| "give a name, '=' and a whole number".to_owned())
}

pub fn command(binary: Binary) -> Command {
    let Entry { name: job, about, .. } = binary.job;
    let mut command = flags::add_job_options(binary.job, Command::new(binary.name()));
    command = match (binary.is_first, binary.is_mapper) {
        (true, true) => Inputs::augment_args(command),
        (true, false) => command,
        (false, _) => StageOptions::augment_args(command),
    };
    let role = if binary.is_mapper { "mapper" } else { "reducer" };
    let steps = match (binary.job.is_one_pipe, binary.is_first) {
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

fn guide(binary: Binary) -> String {
    let Entry { name: job, about, .. } = binary.job;
    let input = match (binary.is_mapper, binary.is_first) {
        (true, true) => about.input,
        (true, false) => "The records that the step before wrote.",
        (false, _) => "The mapper's records, after LC_ALL=C sort.",
    };
    let output = match (binary.is_mapper, binary.job.is_one_pipe) {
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
    let example = if binary.job.is_one_pipe {
        pipe
    } else {
        format!("{pipe}\n  mrgraph {job} {} --dry-run    # prints every step", about.example)
    };
    format!("Input:\n  {input}\n\nOutput:\n  {output}\n\nExample:\n  {example}")
}

pub fn run(binary: Binary, mut arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == escape::FLAG) {
        arguments = arguments[1..]
            .iter()
            .map(|argument| OsString::from_vec(escape::decode(argument.as_encoded_bytes())))
            .collect();
    }
    let matches = command(binary)
        .try_get_matches_from([binary.name().into()].into_iter().chain(arguments))?;
    let (mut job, reading) = flags::job(binary.job, &matches, false)?;
    let (options, engine) =
        (TaskOptions::from_arg_matches(&matches)?, EngineOptions::from_arg_matches(&matches)?);
    let StageOptions { stage, given } = match binary.is_first {
        true => StageOptions { stage: READ.to_owned(), given: Vec::new() },
        false => StageOptions::from_arg_matches(&matches)?,
    };
    let inputs = (binary.is_first && binary.is_mapper)
        .then(|| Inputs::from_arg_matches(&matches))
        .transpose()?;
    job.check_plan(options.plan)?;
    let mut task = start(&options, &engine, inputs.as_ref())?;
    task.step.given = Counters(given);
    id_tables::load(&mut *job, &reading, engine.id_list.as_deref(), &task.resources)?;

    let outcome = panics::as_error(|| match (engine.merge, &inputs) {
        (Some(order), _) => merge(binary, order, engine.notes, &mut task),
        (None, Some(_)) => read(&*job, &reading, &mut task),
        (None, None) => take_records(binary, &*job, &stage, &mut task),
    });
    let is_by_hand = !task.relays() && engine.depot.is_none() && !options.quiet;
    let is_result = binary.job.is_one_pipe
        || job.is_one_step()
        || task.counters.get(Counter::Answered) > Some(0);
    if outcome.is_ok() && is_by_hand && binary.is_first && !binary.is_mapper && !is_result {
        exit::say(format_args!(
            "this was only the first step, whose records are for the next; 'mrgraph {0}' runs them all, and 'mrgraph {0} --dry-run' lists them",
            binary.job.name
        ));
    }
    let sends_lead = binary.is_mapper && task.relays() && engine.merge.is_none();
    let outcome =
        outcome.and_then(|()| if sends_lead { control::send_lead(&mut task) } else { Ok(()) });
    match outcome.and_then(|()| task.flush()) {
        Ok(()) if task.relays() && !binary.is_mapper => report_part(&mut task),
        Ok(()) => task.report(),
        Err(error) => control::fail(&mut task, error, binary.is_mapper),
    }
}

/// `inputs` are those of a first mapper.
fn start(options: &TaskOptions, engine: &EngineOptions, inputs: Option<&Inputs>) -> Result<Task> {
    // The only mapper of a step is on one machine, even if that is inside someone's Hadoop task.
    let cluster = if engine.sole { Cluster::default() } else { Cluster::from_environment()? };
    let is_on_cluster = cluster.host != Host::None;
    cluster.join();
    let budget = options
        .memory
        .unwrap_or_else(|| if is_on_cluster { 256 << 20 } else { machine::default_budget() });
    let mut resources = terminal::start(budget, options.threads.or(is_on_cluster.then_some(1)))?;
    resources.checkpoint.clone_from(&engine.checkpoint);
    let relay =
        engine.relay.then(|| Arc::new(Relay { is_quiet: options.quiet, ..Relay::default() }));
    if let Some(relay) = &relay {
        resources = resources.observer(relay.clone());
    } else if inputs.is_some() || engine.progress {
        resources = resources.observer(terminal::observer(options.quiet, engine.progress));
    }
    inputs.iter().for_each(|inputs| inputs.say_if_waiting());
    let paths = inputs.map(|inputs| inputs.inputs.clone()).unwrap_or_default();
    let step = Step {
        inputs: input::Inputs { paths, split: cluster.split.clone(), forms: engine.forms.clone() },
        delivery: engine.result.clone().map_or(Delivery::Shuffle, Delivery::File),
        side_file: engine.side_file.clone(),
        depot: engine.depot.clone().map(|folder| Arc::new(Depot::new(folder))),
        relay,
        given: Counters::default(),
    };
    Ok(Task {
        plan: options.plan,
        step,
        cluster,
        sole: engine.sole && options.plan != Plan::Rounds,
        leads: !engine.relay,
        ..Task::new(Output::new(machine::unbuffered(io::stdout())?), resources)
    })
}

fn read(job: &dyn Job, reading: &Reading, task: &mut Task) -> Result<()> {
    let prepared =
        if task.sole { prepared_input(job, &task.step.inputs.paths, reading)? } else { None };
    match prepared
        .zip(job.on_prepared())
        .filter(|(graph, job)| fits(job.footprint(graph, reading), task.plan, task.budget()))
    {
        Some((graph, job)) => job.answer(&graph, reading, task),
        None => job.read(reading, task),
    }
}

/// The prepared graph that is the job's only input, if the job can answer from it as it is.
pub fn prepared_input(
    job: &dyn Job,
    paths: &[PathBuf],
    reading: &Reading,
) -> Result<Option<Prepared>> {
    match (job.on_prepared(), paths, &reading.options.nodes) {
        (Some(_), [path], None) => prepared::open(path),
        _ => Ok(None),
    }
}

pub fn fits(footprint: Footprint, plan: Plan, budget: usize) -> bool {
    match plan {
        Plan::Auto | Plan::Disk => footprint.on_disk <= budget,
        Plan::Memory => footprint.in_memory <= budget,
        Plan::Rounds => false,
    }
}

fn take_records(binary: Binary, job: &dyn Job, stage: &str, task: &mut Task) -> Result<()> {
    if io::stdin().is_terminal() {
        exit::say(
            "waiting for records from the terminal; --help shows the pipe that this belongs in",
        );
    }
    let mut records = Records::new(machine::unbuffered(io::stdin())?);
    records.depot.clone_from(&task.step.depot);
    // Hadoop throws away what a reducer without input writes, so it must not be counted either.
    if task.relays() && !binary.is_mapper && records.is_at_end()? {
        return Ok(());
    }
    let outcome = if binary.is_mapper {
        job.map(stage, &mut records, task)
    } else {
        control::receive(&mut records, task).and_then(|is_answered| {
            task.counters.add(Counter::Answered, is_answered.into());
            if is_answered { Ok(()) } else { job.reduce(stage, &mut records, task) }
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

fn merge(binary: Binary, order: Order, notes: u64, task: &mut Task) -> Result<()> {
    let mut lines = io::stdin().lock();
    if !binary.is_mapper {
        return parts::print(lines, &mut task.out);
    }
    // The reducer's counters would be lost if there are no rows.
    task.counters.add(Counter::Answered, 1);
    let split = task.cluster.split.clone().unwrap_or_default();
    if split.file.ends_with("/part-00000") && split.start == 0 {
        (0..notes).try_for_each(|_| lines.skip_until(b'\n').map(drop))?;
    }
    order.send(lines, split.start, &mut task.out)
}

/// From a part's size the driver chooses the next step's reducers, and how to fetch the result.
fn report_part(task: &mut Task) -> Result<()> {
    task.counters.add(Counter::Bytes, task.out.bytes_written);
    task.counters.add(Counter::Parts, (task.out.bytes_written > 0).into());
    task.report()
}
