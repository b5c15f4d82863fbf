//! A job's command line as shell assignments, so that options are declared and parsed only once.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Command;
use clap::parser::ValueSource;
use itertools::Itertools;
use rustix::fs::Access;

use super::call::Call;
use super::options::{Engine, OutputFormat, print_size};
use super::quoting::quoted;
use crate::base::machine;
use crate::input::Layout;
use crate::stream::{Plan, escape, exit, usage};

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

pub fn budget(call: &Call) -> usize {
    call.task.memory.unwrap_or_else(|| {
        if call.run.engine == Engine::Hadoop { 1 << 30 } else { machine::default_budget() }
    })
}

/// The options that decide what the job's tasks write, each as one word.
pub fn job_options(call: &Call) -> Vec<OsString> {
    let mut words = Vec::new();
    for option in (call.entry.description.add_options)(Command::new("")).get_arguments() {
        let (id, flag) =
            (option.get_id().as_str(), format!("--{}", option.get_long().unwrap_or_default()));
        if call.matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in call.matches.get_raw(id).into_iter().flatten() {
            let mut word = OsString::from(&flag);
            if option.get_action().takes_values() {
                word.extend([OsStr::new("="), value]);
            }
            words.push(word);
        }
    }
    words.push(format!("--memory={}", print_size(budget(call))).into());
    if call.task.plan != Plan::Auto {
        words.push(format!("--plan={:?}", call.task.plan).to_lowercase().into());
    }
    words.extend(call.task.skip_bad.then(|| "--skip-bad".into()));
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
    let on_hadoop = call.run.engine == Engine::Hadoop;
    let mut options = job_options(&call);
    options.extend(call.task.threads.map(|threads| format!("--threads={threads}").into()));
    options.extend(call.task.quiet.then(|| "--quiet".into()));
    let has_top = call.matches.try_contains_id("top").unwrap_or(false);
    let flags = call.job.flags().into_iter().chain([("top", has_top)]);
    let flags = flags.filter_map(|(name, has)| has.then_some(name)).join(" ");
    let stdin = [PathBuf::from("-")];

    shell.set_flag("wants_help", false);
    shell.set("engine", if on_hadoop { "hadoop" } else { "local" });
    shell.set("flags", flags);
    shell.set_list(
        "inputs",
        if call.inputs.inputs.is_empty() { &stdin[..] } else { &call.inputs.inputs },
    );
    shell.set("nodes_file", call.job.reading().options.nodes.unwrap_or_default());
    shell.set("work_dir", call.run.work_dir.as_deref().map(as_operand).unwrap_or_default());
    shell.set_flag("dry_run", call.run.dry_run);
    shell.set_flag("quiet", call.task.quiet);
    shell.set_flag("shows_counters", call.run.counters);
    shell.set("memory", print_size(budget(&call)));
    shell.set("asked_plan", format!("{:?}", call.task.plan).to_lowercase());
    shell.set_number("threads", call.task.threads);
    let output = call.run.output.as_deref().filter(|path| *path != Path::new("-"));
    shell.set_flag("writes_csv", writes_csv(&call, output)?);
    if on_hadoop {
        options.splice(..0, [escape::FLAG.into()]);
        shell.set_list(
            "task_options",
            options.iter().map(|word| escape::encode(word.as_encoded_bytes())),
        );
        shell.set_list("settings", &call.run.settings);
        shell.set_number("reducers", call.run.reducers);
        shell.set_number("task_mb", Some((budget(&call) / 2 * 3).div_ceil(MIB) + 32));
        shell.set_number("budget", Some(budget(&call)));
        shell.set("shipped", shipped_binaries(&call)?);
        shell.set("output", output.unwrap_or(Path::new("")));
    } else {
        shell.set_list("task_options", &options);
        shell.set_list("sort_options", sort_options(&call));
        set_local_output(&mut shell, output, call.run.dry_run)?;
    }
    Ok(shell.0)
}

/// The folder of `--cluster-binaries`, if any.
fn shipped_binaries(call: &Call) -> Result<PathBuf> {
    let Some(folder) = &call.run.cluster_binaries else { return Ok(PathBuf::new()) };
    match call
        .entry
        .binaries()
        .map(|binary| binary.name())
        .find(|name| !folder.join(name).is_file())
    {
        Some(name) => Err(usage(format!("--cluster-binaries {} has no {name}", folder.display()))),
        None => Ok(std::path::absolute(folder)?),
    }
}

fn writes_csv(call: &Call, output: Option<&Path>) -> Result<bool> {
    let is_csv = call.run.output_format == Some(OutputFormat::Csv);
    let ending =
        output.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    if is_csv && call.job.columns().is_none() {
        return Err(usage("this result is no table, so it cannot be CSV"));
    } else if is_csv && output.is_some() && call.run.engine == Engine::Hadoop {
        return Err(usage(
            "on Hadoop, -o is a folder of parts, which cannot be CSV; send standard output to a file instead",
        ));
    }
    let is_misnamed = ["gz", "parquet"].contains(&&*ending)
        || (ending == "csv" && call.run.output_format.is_none());
    if is_misnamed && !call.task.quiet {
        let form = if is_csv {
            "plain CSV"
        } else {
            "plain tab-separated text; --output-format csv writes CSV"
        };
        exit::say(format_args!("though -o ends in .{ending}, the result is {form}"));
    }
    Ok(is_csv)
}

fn sort_options(call: &Call) -> Vec<String> {
    // Less would only make `sort` write more files, and more gains it nothing.
    let size = budget(call).clamp(8 * MIB, 1024 * MIB);
    // A merge holds a line of each file, and only users' own lines can be megabytes long.
    let file_bytes = if call.job.reading().layout == Layout::Lines { 16 * MIB } else { MIB / 2 };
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

/// Finds out now, not after the job, whether the result can be put in place.
fn set_local_output(
    shell: &mut Assignments,
    output: Option<&Path>,
    is_dry_run: bool,
) -> Result<()> {
    let mut path = output.map(as_operand).unwrap_or_default();
    let existing = fs::metadata(&path).ok();
    let is_stream = path.starts_with("/dev/fd")
        || path.starts_with("/dev/stdout")
        || path.starts_with("/dev/stderr")
        || existing.as_ref().is_some_and(|data| !data.is_file() && !data.is_dir());
    if output.is_some() && !is_stream && !is_dry_run {
        let cannot_write = format!("cannot write {}", path.display());
        let names_folder = existing.as_ref().is_some_and(fs::Metadata::is_dir)
            || path.as_os_str().as_encoded_bytes().ends_with(b"/");
        ensure!(!names_folder, "{cannot_write}: it is a folder");
        // Through a link, the file that it points to is replaced.
        path = fs::canonicalize(&path).or_else(|_| std::path::absolute(&path))?;
        let folder = path.parent().unwrap_or(&path);
        rustix::fs::access(folder.join("."), Access::WRITE_OK)
            .map_err(std::io::Error::from)
            .context(cannot_write)?;
    }
    shell.set("output", path);
    shell.set_flag("output_is_stream", is_stream);
    shell.set_number(
        "output_mode",
        existing.map(|data| format!("{:o}", data.permissions().mode() & 0o777)),
    );
    Ok(())
}
