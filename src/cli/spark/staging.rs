//! Decides how Spark reads each file of a job's input. The staging folder gets:
//!
//! - `routes`, the files that the executors read, each with its [`Route`];
//! - `input/`, the first mapper's records for all other files, which pass through the client;
//! - `forms`, the dialects of the text files that are split;
//! - `listing`, which stands for the input in a fingerprint.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Args;
use foldhash::HashSet;
use itertools::Itertools;
use serde::Serialize;

use crate::base::scratch;
use crate::cli::call::Call;
use crate::cli::cluster::client::{Client, literally};
use crate::cli::cluster::listing::{self, bare};
use crate::cli::cluster::start::{self, Start};
use crate::cli::fingerprint;
use crate::input::dialect::Sniffed;
use crate::input::files::listing::{InputFile, list_as};
use crate::input::{Reading, Remarks, Split, Supply};
use crate::stream::cluster::{Cluster, SPARK_VARIABLE};

/// Spark unpacks a file with one of these endings when it reads its lines.
const CODEC_ENDINGS: [&str; 9] =
    [".gz", ".gzip", ".bz2", ".deflate", ".zst", ".zstd", ".lzo", ".lz4", ".snappy"];

#[derive(Args)]
pub struct Request {
    #[arg(long)]
    folder: PathBuf,
    /// A word of the command that passes `fs` to the driver
    #[arg(long)]
    client: Vec<OsString>,
    /// An argument of the first mapper
    #[arg(long)]
    mapper: Vec<OsString>,
    /// Spark's `spark.sql.files.maxPartitionBytes`
    #[arg(long)]
    largest_split: u64,
    /// How many tasks run at once
    #[arg(long)]
    tasks: u64,
    /// The executors see this machine's files
    #[arg(long)]
    shares_files: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Route {
    /// One mapper gets the stored bytes, and reads them as on one machine.
    Whole,
    /// Spark cuts the text into splits, or unpacks a gzip file for one mapper.
    Lines,
    /// Spark's own reader cuts the Parquet file between its row groups.
    Rows,
}

#[derive(Serialize)]
struct Routed<'a> {
    route: Route,
    path: &'a str,
    split: Split,
}

struct Named {
    /// As messages show it.
    name: String,
    /// Where the cluster finds it, if it can.
    path: Option<String>,
    here: Option<InputFile>,
    size: u64,
    is_nodes: bool,
}

struct Staging<'a> {
    call: &'a Call,
    request: &'a Request,
    client: Client,
    remarks: Remarks,
    listing: String,
    sniffed: Vec<Sniffed>,
    mapped: usize,
}

/// Returns about how many bytes of text there are.
pub fn stage(job: &[OsString], request: &Request) -> Result<u64> {
    let call = &Call::parse(job)?;
    call.inputs.say_if_waiting();
    let mut staging = Staging {
        call,
        request,
        client: Client { command: request.client.clone(), settings: Vec::new() },
        remarks: Remarks::new(&call.reading.options, &call.resources()),
        listing: String::new(),
        sniffed: Vec::new(),
        mapped: 0,
    };
    fs::create_dir_all(request.folder.join("input"))?;
    fs::write(request.folder.join("forms"), "")?;
    let mut files = staging.list(call.inputs.or_stdin(), false)?;
    files.extend(staging.list(call.reading.options.nodes.as_slice(), true)?);

    let share = files.iter().map(|file| file.size).sum::<u64>() / request.tasks.max(1);
    let worth_cutting = share.clamp(request.largest_split / 8, request.largest_split);
    let (mut routes, mut bytes, mut keys) = (Vec::new(), 0, HashSet::default());
    for file in &files {
        // Spark would read a file once that is named twice, and a mapper knows its form by this key.
        let is_new = |path: &&str| keys.insert(Sniffed::key_of(bare(path)));
        let routed = match file.path.as_deref().filter(is_new) {
            Some(path) => staging.route(file, path, worth_cutting)?.map(|route| (route, path)),
            None => None,
        };
        bytes += match routed {
            Some((route, path)) => {
                let supply = [Supply::Stored, Supply::Lines, Supply::Rows][route as usize];
                routes.push(Routed { route, path, split: file.split(supply) });
                staging.identify(file)?;
                start::size_as_text(path, file.size)
            }
            None => {
                if file.path.is_some() && file.size > request.largest_split {
                    let note = "Spark cannot split it, and it is above spark.sql.files.maxPartitionBytes, so it passes through this machine";
                    staging.remarks.note(&file.name, &[note.to_owned()], "");
                }
                staging.map_here(file)?
            }
        };
    }
    // Without a file there would be no mapper, and so no answer.
    if files.is_empty() {
        staging.map(Split { supply: Supply::Stored, ..Split::default() }, Stdio::null())?;
    }
    fs::write(request.folder.join("routes"), serde_json::to_vec(&routes)?)?;
    fs::write(request.folder.join("forms"), postcard::to_stdvec(&staging.sniffed)?)?;
    fs::write(request.folder.join("listing"), staging.listing)?;
    Ok(bytes)
}

impl Named {
    fn split(&self, supply: Supply) -> Split {
        let (file, length) = (self.name.clone(), Some(self.size));
        Split { file, start: 0, length, supply, is_nodes: self.is_nodes }
    }

    fn has_ending(&self, ending: &str) -> bool {
        self.name.to_lowercase().ends_with(ending)
    }
}

impl Staging<'_> {
    fn list(&mut self, paths: &[PathBuf], is_nodes: bool) -> Result<Vec<Named>> {
        let (here, elsewhere) = listing::by_machine(paths);
        let mut files = Vec::new();
        for file in list_as(&here, &self.call.reading)? {
            let size = fs::metadata(&file.path).map_or(0, |data| data.len());
            let path = self.shared_path(&file.path).filter(|_| size > 0);
            files.push(Named { name: file.name(), path, here: Some(file), size, is_nodes });
        }
        let listed = listing::list(&self.client, &elsewhere)?;
        if self.call.run.work_dir.is_some() {
            self.listing +=
                &listing::identify(&self.client, &listed).context("cannot read the input")?;
        }
        files.extend(listed.into_iter().map(|file| Named {
            // Spark would skip such a file in silence.
            path: Some(file.path.clone()).filter(|_| !file.is_hidden()),
            name: file.path,
            here: None,
            size: file.size,
            is_nodes,
        }));
        Ok(files)
    }

    /// The path by which the executors can read a file of this machine.
    fn shared_path(&self, file: &Path) -> Option<String> {
        let is_stored = file != Path::new("-") && file.is_file() && self.request.shares_files;
        let path = path::absolute(file).ok()?.into_os_string().into_string().ok()?;
        // In some locales Java cannot open a name that is not ASCII.
        let is_plain = path.chars().all(|letter| matches!(letter, ' '..='~') && letter != ':')
            && !["/dev/", "/proc/"].iter().any(|own| path.starts_with(own))
            && !path.contains("/../")
            && !listing::is_hidden(&path);
        (is_stored && is_plain).then(|| format!("file:{path}"))
    }

    /// None if only the client can read the file.
    fn route(&mut self, file: &Named, path: &str, worth_cutting: u64) -> Result<Option<Route>> {
        let whole = (file.size <= self.request.largest_split).then_some(Route::Whole);
        if file.size <= worth_cutting || file.is_nodes || self.call.reading.encoding.is_some() {
            return Ok(whole);
        }
        let reading: &Reading = &self.call.reading;
        let mut fetcher = self.fetch(path)?;
        let bytes = fetcher.stdout.take().context("no pipe")?;
        let start = Start::of(bytes, &file.name, (reading, self.call.budget()))?;
        let _ = fetcher.kill();
        fetcher.wait()?;
        let has_codec = CODEC_ENDINGS.iter().any(|ending| file.has_ending(ending));
        Ok(match start {
            Start::Parquet if !reading.reads_text() && self.spark_decodes(path)? => {
                Some(Route::Rows)
            }
            // Of Spark's decoders, only this one fails on every damaged file.
            Start::Gzip if whole.is_none() && file.name.ends_with(".gz") => Some(Route::Lines),
            Start::Text(mut opened)
                if !has_codec
                    && opened.dialect.preamble.bytes as u64 + 3
                        < self.request.largest_split.min(1 << 20) =>
            {
                opened.remark(&file.name, &mut self.remarks)?;
                let (name, dialect) = (file.name.clone(), opened.dialect);
                let path = Sniffed::key_of(&name);
                self.sniffed.push(Sniffed { path, name, dialect, is_in_place: true });
                Some(Route::Lines)
            }
            _ => whole,
        })
    }

    /// Spark refuses some of Parquet's types, such as pandas' nanoseconds.
    fn spark_decodes(&self, path: &str) -> Result<bool> {
        Ok(self.client.hadoop("decodes").arg(path).output()?.status.success())
    }

    /// Starts a process that prints the file.
    fn fetch(&self, path: &str) -> Result<Child> {
        let mut command = self.client.fs_command();
        command.args(["-cat", &literally(path)]).stdout(Stdio::piped()).stderr(Stdio::piped());
        Ok(command.spawn()?)
    }

    fn identify(&mut self, file: &Named) -> Result<()> {
        if let Some(here) = file.here.as_ref().filter(|_| self.call.run.work_dir.is_some()) {
            self.listing += &fingerprint::of_file(&file.name, here.open()?)?;
        }
        Ok(())
    }

    /// Runs the first mapper on the client, and returns the size of its records.
    fn map_here(&mut self, file: &Named) -> Result<u64> {
        let split = file.split(Supply::Stored);
        let Some(here) = &file.here else {
            let mut fetcher = self.fetch(&file.name)?;
            let size = self.map(split, fetcher.stdout.take().context("no pipe")?.into())?;
            let fetched = fetcher.wait_with_output()?;
            let cause = String::from_utf8_lossy(&fetched.stderr);
            ensure!(fetched.status.success(), "cannot read {}: {}", file.name, cause.trim());
            return Ok(size);
        };
        let mut bytes = here.open()?;
        if self.call.run.work_dir.is_some() {
            // It may be a pipe, and must be read twice.
            let mut copy = scratch::file()?;
            io::copy(&mut bytes, &mut copy)
                .with_context(|| format!("cannot copy {}", file.name))?;
            copy.rewind()?;
            self.listing += &fingerprint::of_file(&file.name, &copy)?;
            copy.rewind()?;
            bytes = copy;
        }
        self.map(split, bytes.into())
    }

    fn map(&mut self, split: Split, bytes: Stdio) -> Result<u64> {
        let (folder, mapper) = (&self.request.folder, format!("{}-map", self.call.entry.name));
        let records = folder.join(format!("input/mrgraph-input-{:06}", self.mapped));
        let (mut records, counters) = (File::create(records)?, folder.join("counters"));
        self.mapped += 1;
        fs::write(&counters, "")?;
        // A counter travels as a record behind a zero byte. This one only keeps Spark from taking
        // the start of the first record for a byte-order mark.
        records.write_all(b"\0reporter:counter:mrgraph,sent,0\n")?;
        let cluster = Cluster { split: Some(split), ..Cluster::default() };
        let mapped = Command::new(env::current_exe()?)
            .arg0(&mapper)
            .args(&self.request.mapper)
            .arg("--forms=forms")
            .env(SPARK_VARIABLE, serde_json::to_string(&cluster)?)
            .env("MRGRAPH_COUNTERS", &counters)
            .current_dir(folder)
            .stdin(bytes)
            .stdout(records.try_clone()?)
            .output()?;
        let cause = String::from_utf8_lossy(&mapped.stderr);
        let cause = cause.trim().trim_start_matches("mrgraph: ");
        ensure!(mapped.status.success(), "{mapper} failed ({}): {cause}", mapped.status);
        let counters = fs::read_to_string(counters)?;
        records
            .write_all(counters.lines().map(|line| format!("\0{line}\n")).join("").as_bytes())?;
        Ok(records.stream_position()?)
    }
}
