//! Looks at the start of any number of files on the cluster, in one JVM.
//!
//! `hadoop fs` can only stop early on one file, so this runs a Streaming job on the client itself.
//! Each mapper sniffs its file, leaves what it found in the job's folder, and reads no further.
//! Hadoop counts that as a failed task, but its local runner still starts all the others.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::configuration;
use crate::base::Resources;
use crate::cli::call::Call;
use crate::cli::cluster::client::Client;
use crate::cli::cluster::listing::Listed;
use crate::cli::cluster::start::Start;
use crate::cli::quoting::quoted;
use crate::input::dialect::Dialect;
use crate::input::{Remarks, Split};
use crate::stream::Output;
use crate::stream::cluster::Cluster;
use crate::stream::relay::Relay;

/// Earlier versions can give the records at the border of two splits to both (HADOOP-18400).
const FIRST_TO_SPLIT_BZIP2_RIGHTLY: [u32; 3] = [3, 3, 5];

/// There is one of these for each file of which Hadoop delivered anything.
#[derive(Serialize, Deserialize)]
pub struct Finding {
    /// The file's path, spelt as Hadoop gives it to a mapper.
    pub path: String,
    pub size: u64,
    /// None if only a mapper that gets the whole file can read it.
    pub dialect: Option<Dialect>,
    /// The notes and warnings that go with the dialect, as control records.
    pub remarks: String,
}

/// The findings. If the job cannot run there are none, which is slower for the caller but safe.
pub fn run(
    (client, streaming): (&Client, &[OsString]),
    files: &[&Listed],
    job: &[OsString],
    folder: &Path,
) -> Result<Vec<Finding>> {
    if files.is_empty() {
        return Ok(Vec::new());
    }
    ["none", "found"].iter().try_for_each(|name| fs::create_dir_all(folder.join(name)))?;
    fs::write(folder.join("files.xml"), configuration::as_configuration(files.iter().copied()))?;
    let program = env::current_exe()?;
    let words =
        [program.as_os_str()].into_iter().chain(["internal", "survey", "--"].map(OsStr::new));
    let words = words.chain(job.iter().map(OsString::as_os_str)).flat_map(quoted);
    fs::write(folder.join("mapper"), Vec::from_iter(b"exec ".iter().copied().chain(words)))?;

    let settings = [
        "mapreduce.framework.name=local",
        "mapreduce.job.reduces=0",
        "mapreduce.input.fileinputformat.split.minsize=1152921504606846976",
        "mapreduce.local.map.tasks.maximum=4",
        "mapreduce.jobtracker.staging.root.dir=staging",
        "mapreduce.application.framework.path=",
        "mapreduce.client.completion.pollinterval=50",
        "mapreduce.client.progressmonitor.pollinterval=50",
        "stream.jobconf.truncate.limit=20000",
    ];
    let here = |name: &str| format!("file://{}/{name}", folder.display());
    let (streaming, arguments) = streaming.split_first().context("no command for Streaming")?;
    Command::new(streaming)
        .args(arguments)
        .args(["-conf", "files.xml"])
        .args(client.options().chain(settings.iter().flat_map(|setting| ["-D", setting])))
        .args(["-D", &format!("mapreduce.cluster.local.dir={}/local", folder.display())])
        .args(["-mapper", "sh mapper", "-input", &here("none"), "-output", &here("out")])
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(File::create(folder.join("log"))?)
        .status()?;
    let found = fs::read_dir(folder.join("found"))?;
    let read = |entry: io::Result<fs::DirEntry>| {
        anyhow::Ok(postcard::from_bytes(&fs::read(entry?.path())?)?)
    };
    let mut findings: Vec<Finding> = found.map(read).collect::<Result<_>>()?;
    let mut bzip2 = findings.iter_mut().filter(|finding| finding.path.ends_with(".bz2")).peekable();
    if bzip2.peek().is_some() && client.version() < Some(FIRST_TO_SPLIT_BZIP2_RIGHTLY) {
        bzip2.for_each(|finding| finding.dialect = None);
    }
    Ok(findings)
}

/// The mapper.
pub fn look(call: &Call, cluster: Cluster) -> Result<()> {
    let Split { file: path, length, .. } =
        cluster.split.clone().context("this is no task of Hadoop")?;
    let (size, reading) = (length.context("no length")?, &call.reading);
    let relay = Arc::new(Relay { is_quiet: call.task.quiet, ..Relay::default() });
    let resources = Resources::with_budget(call.budget()).observer(relay.clone());
    let dialect = match Start::of(io::stdin(), &path, (reading, resources.budget))? {
        Start::Empty => return Ok(()),
        Start::Text(mut opened) => {
            let remarked = opened.remark(&path, &mut Remarks::new(&reading.options, &resources));
            // If the file is refused, the job's own mapper will say why.
            remarked.ok().map(|()| opened.dialect)
        }
        _ => None,
    };
    let mut remarks = tempfile::tempfile_in(".")?;
    let mut out = Output::new(remarks.try_clone()?);
    relay.send(cluster.split.as_ref(), &mut out).and_then(|()| out.flush())?;
    io::Seek::rewind(&mut remarks)?;
    let finding = Finding { path, size, dialect, remarks: io::read_to_string(remarks)? };
    let name = cluster.partition.context("no partition")?.to_string();
    Ok(fs::write(Path::new("found").join(name), postcard::to_stdvec(&finding)?)?)
}
