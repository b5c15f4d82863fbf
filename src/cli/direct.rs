//! Answers in this very process, from a prepared graph or from files that are small for the budget.
//!
//! Such a job is one mapper, whose rows need no `sort`. Starting the script and its pipeline would
//! take longer than many questions do.

use std::fs;
use std::io::{self, BufReader, Seek, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use itertools::Itertools;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::call::Call;
use super::deliver::{self, Destination};
use super::options::Engine;
use super::{describe, id_tables, task, terminal};
use crate::base::{machine, scratch};
use crate::steps::program::READ;
use crate::stream::task::Delivery;
use crate::stream::{Counter, Output, Plan, Task};

/// False if the job's script must run instead.
pub fn answer(call: &mut Call) -> Result<bool> {
    let started = Instant::now();
    if call.run.engine != Engine::Local || call.run.dry_run || call.run.work_dir.is_some() {
        return Ok(false);
    }
    let prepared = task::prepared_input(&*call.job, &call.inputs.inputs, &call.reading)?;
    // Whatever is read here may have to be read again by the script.
    let are_files = call.job.id_tables().iter().all(|table| size_of_file(&table.path).is_some());
    if !are_files || (prepared.is_none() && !is_likely_to_fit(call)) {
        return Ok(false);
    }
    // What a task needs depends on its threads.
    let resources = terminal::start(call.budget(), call.task.threads)?
        .observer(terminal::observer(call.task.quiet, true));
    id_tables::load(&mut *call.job, &call.reading, None, &resources)?;
    let (call, prepared) = (&*call, prepared.zip(call.job.on_prepared()));
    let footprint = prepared.as_ref().map(|(graph, job)| job.footprint(graph, &call.reading));
    if footprint.is_some_and(|footprint| !task::fits(footprint, call.task.plan, call.budget())) {
        return Ok(false);
    }
    // These are the statuses that the script gives.
    for signal in
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| machine::heeds_signal(signal))
    {
        signal_hook::flag::register_conditional_shutdown(
            signal,
            128 + signal,
            Arc::new(true.into()),
        )?;
    }
    super::convert::check(call, deliver::named_output(call))?;
    let destination = Destination::of(call)?;
    let replaces_input =
        call.inputs.inputs.iter().any(|input| Some(input) == call.run.output.as_ref());
    if let (Destination::File(new), false) = (&destination, replaces_input) {
        new.uncache_old();
    }
    // Other rows wait in a scratch file, so that a failure leaves no partial result.
    let in_place = destination.file_for_rows(call).map(|file| file.try_clone()).transpose()?;
    let (is_in_place, mut rows) = (in_place.is_some(), in_place.map_or_else(scratch::file, Ok)?);
    let mut task = Task::new(
        if is_in_place { Output::new } else { Output::to_scratch }(rows.try_clone()?),
        resources,
    );
    (task.plan, task.step.delivery) = (call.task.plan, Delivery::Plain);
    (task.sole, task.step.inputs.paths) = (true, call.inputs.inputs.clone());
    match &prepared {
        Some((graph, job)) => job.answer(graph, &call.reading, &mut task)?,
        None => call.job.read(&call.reading, &mut task)?,
    }
    if !task.has_answered {
        return Ok(false);
    }
    task.out.flush()?;

    task.counters.add(Counter::Answered, 1);
    let step = describe::Step {
        number: 1,
        stage: READ.to_owned(),
        counters: task.counters.0.iter().map(|(name, value)| format!("{name}={value}")).join(" "),
        microseconds: Some(started.elapsed().as_micros() as u64),
        loop_start: 0,
        is_advised: false,
    };
    let _ = io::stderr().write_all(describe::lines(&step, call)?.as_bytes());
    if is_in_place {
        destination.finish()?;
    } else {
        rows.rewind()?;
        destination.take(call, &mut BufReader::with_capacity(128 << 10, rows))?;
    }
    Ok(true)
}

/// Whether the nodes will very likely fit. If they do not, the script reads the files again.
fn is_likely_to_fit(call: &Call) -> bool {
    const LEAST_BUDGET: usize = 64 << 20;
    let files = call.inputs.inputs.iter().chain(&call.reading.options.nodes);
    let bytes = files.map(|path| size_of_file(path)).sum::<Option<u64>>();
    call.job.on_prepared().is_some()
        && call.task.plan == Plan::Auto
        && !call.inputs.inputs.is_empty()
        && call.budget() >= LEAST_BUDGET
        && bytes.is_some_and(|bytes| bytes <= call.budget() as u64 / 4)
}

/// None for anything that may be readable only once.
fn size_of_file(path: &Path) -> Option<u64> {
    let is_named = path != Path::new("-") && !path.starts_with("/dev");
    fs::metadata(path).ok().filter(|data| is_named && data.is_file()).map(|data| data.len())
}
