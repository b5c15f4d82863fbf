//! A job's command line as shell assignments, so that options are declared and parsed only once.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::Result;
use itertools::Itertools;

use super::call::Call;
use super::catalogue::{self, Binary};
use super::deliver::{self, Destination};
use super::flags;
use super::options::{Engine, print_size};
use super::quoting::quoted;
use crate::base::error::usage;
use crate::base::machine;
use crate::input::Layout;
use crate::stream::{Plan, escape};

const MIB: usize = 1 << 20;
/// Past this many files, `sort` writes its input once more. Its own default is 16.
const MOST_MERGED_FILES: usize = 120;

#[derive(Default)]
struct Assignments(Vec<u8>);

impl Assignments {
    fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.0.extend(format!("{name}=").bytes());
        self.0.extend(quoted(value.as_ref()));
        self.0.push(b'\n');
    }

    fn set_number(&mut self, name: &str, value: Option<impl ToString>) {
        self.set(name, value.map(|value| value.to_string()).unwrap_or_default());
    }

    fn set_flag(&mut self, name: &str, is_set: bool) {
        self.set_number(name, is_set.then_some(1));
    }

    fn set_list(&mut self, name: &str, values: impl IntoIterator<Item = impl AsRef<OsStr>>) {
        self.0.extend(format!("{name}=(").bytes());
        values.into_iter().for_each(|value| self.0.extend(quoted(value.as_ref())));
        self.0.extend(b")\n");
    }
}

/// The options that decide what the job's tasks write, each as one word.
pub fn job_options(call: &Call) -> Vec<OsString> {
    let mut words = flags::words(call.entry, &call.matches);
    // A prepared graph may say so itself, but the reducers never see it.
    if call.reading.options.undirected && !words.contains(&"--undirected".into()) {
        words.push("--undirected".into());
    }
    words.push(format!("--memory={}", print_size(call.budget())).into());
    if call.task.plan != Plan::Auto {
        words.push(format!("--plan={:?}", call.task.plan).to_lowercase().into());
    }
    words
}

pub fn of(arguments: &[OsString]) -> Result<Vec<u8>> {
    let mut shell = Assignments::default();
    let call = match Call::parse(arguments) {
        Ok(call) => call,
        // Help belongs on standard output, which the script is reading.
        Err(error)
            if error.downcast_ref::<clap::Error>().is_some_and(|error| !error.use_stderr()) =>
        {
            shell.set_flag("wants_help", true);
            return Ok(shell.0);
        }
        Err(error) => return Err(error),
    };
    let mut options = job_options(&call);
    options.extend(call.task.threads.map(|threads| format!("--threads={threads}").into()));
    options.extend(call.task.quiet.then(|| "--quiet".into()));
    let flags =
        call.job.flags().into_iter().filter_map(|(name, has)| has.then_some(name)).join(" ");

    shell.set_flag("wants_help", false);
    shell.set("engine", format!("{:?}", call.run.engine).to_lowercase());
    shell.set("flags", flags);
    shell.set_list("inputs", call.inputs.or_stdin());
    shell.set("nodes_file", call.reading.options.nodes.clone().unwrap_or_default());
    shell.set_flag("has_id_tables", !call.job.id_tables().is_empty());
    shell.set("work_dir", call.run.work_dir.as_deref().map(as_operand).unwrap_or_default());
    shell.set_flag("dry_run", call.run.dry_run);
    shell.set_flag("quiet", call.task.quiet);
    shell.set("memory", print_size(call.budget()));
    shell.set_number("threads", call.task.threads);
    super::convert::check(&call, deliver::named_output(&call))?;
    if call.run.engine != Engine::Local {
        options.splice(..0, [escape::FLAG.into()]);
        shell.set_list(
            "task_options",
            options.iter().map(|word| escape::encode(word.as_encoded_bytes())),
        );
        shell.set_list("settings", &call.run.settings);
        shell.set("master", call.run.master.as_deref().unwrap_or_default());
        shell.set_list("spark_settings", &call.run.spark_settings);
        shell.set_number("reducers", call.run.reducers);
        shell.set_number("task_mb", Some((call.budget() / 2 * 3).div_ceil(MIB) + 32));
        shell.set_number("budget", Some(call.budget()));
        shell.set("shipped", shipped_binaries(&call)?);
        shell.set("output", deliver::named_output(&call).unwrap_or(Path::new("")));
    } else {
        shell.set_list("task_options", &options);
        shell.set_list("sort_options", sort_options(&call));
        if !call.run.dry_run {
            Destination::of(&call)?;
        }
    }
    Ok(shell.0)
}

/// The folder of `--cluster-binaries`, if any.
fn shipped_binaries(call: &Call) -> Result<PathBuf> {
    let Some(folder) = &call.run.cluster_binaries else { return Ok(PathBuf::new()) };
    let needed = match call.run.engine {
        Engine::Spark => {
            vec![catalogue::custom().map_or("mrgraph", |_| call.entry.name).to_owned()]
        }
        _ => Binary::all_of(call.entry).map(|binary| binary.name()).collect(),
    };
    match needed.into_iter().find(|name| !folder.join(name).is_file()) {
        Some(name) => Err(usage(format!("--cluster-binaries {} has no {name}", folder.display()))),
        None => Ok(std::path::absolute(folder)?),
    }
}

fn sort_options(call: &Call) -> Vec<String> {
    // Less would only make `sort` write more files, and more gains it nothing.
    let size = call.budget().clamp(8 * MIB, 1024 * MIB);
    // A merge holds a line of each file, and only users' own lines can be megabytes long.
    let file_bytes = if call.reading.layout == Layout::Lines { 16 * MIB } else { MIB / 2 };
    let files = (size / file_bytes).min(MOST_MERGED_FILES).min(machine::open_files() / 2).max(4);
    vec![format!("-S{}", print_size(size >> 10 << 10)), format!("--batch-size={files}")]
}

/// The path in a spelling that no command takes for an option.
fn as_operand(path: &Path) -> PathBuf {
    if path.as_os_str().as_encoded_bytes().starts_with(b"-") {
        Path::new(".").join(path)
    } else {
        path.to_owned()
    }
}
