//! `mrgraph internal …`: what the scripts and the Makefile ask of Rust. It is private to one
//! version. `JOB` stands for a job's name and all its arguments.

use std::ffi::{OsStr, OsString};
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use super::call::Call;
use super::cluster::{client, result};
use super::deliver::Destination;
use super::hadoop::{check, staging, survey};
use super::{assignments, describe, fingerprint, id_tables, manual, spark};
use crate::stream::cluster::Cluster;
use crate::stream::depot::{self, Depot};
use crate::stream::exit;

pub const WORD: &str = "internal";

#[derive(Parser)]
enum Helper {
    /// Print the job's options as shell assignments
    Options {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Read the tables of nodes in the job's options into one list
    ListIds {
        list: PathBuf,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print a hash of all that decides the job's steps
    Fingerprint {
        /// Hash this text instead of the job's input
        #[arg(long)]
        listing: Option<PathBuf>,
        #[arg(long)]
        id_list: Option<PathBuf>,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print a hash of a file and of standard input
    Checksum { file: PathBuf },
    /// Remove the files that a step's output no longer needs, of those that standard input names
    Sweep {
        output: PathBuf,
        /// Fail if any of what it needs from this depot is damaged
        #[arg(long)]
        check: Option<PathBuf>,
    },
    /// Ready the input for Hadoop
    Stage {
        #[command(flatten)]
        request: staging::Request,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Be the mapper that looks at the start of a file
    Survey {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Be the mapper that looks for damage in a compressed file
    Check,
    /// Print why `hadoop fs` failed, from its log on standard input
    Cause,
    /// Print the result whose parts come from a cluster on standard input
    Result {
        #[command(flatten)]
        request: result::Request,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Ready the input for Spark
    StageForSpark {
        #[command(flatten)]
        request: spark::staging::Request,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Write Spark's driver into a folder, and become the command that submits it
    SparkDriver {
        folder: PathBuf,
        #[arg(raw = true)]
        command: Vec<OsString>,
    },
    /// Pass a request to Spark's driver
    Ask {
        socket: PathBuf,
        #[arg(raw = true)]
        words: Vec<OsString>,
    },
    /// Print which columns of a table the job needs, going by an Arrow stream of its first rows
    Columns {
        /// As JSON
        split: String,
        sample: PathBuf,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print what kind of rows the job gives
    ResultForm {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print the finished rows on standard input as Parquet
    Typed {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Hand over the result that is in a file
    Deliver {
        rows: PathBuf,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print what to tell the user of a step
    Describe {
        #[command(flatten)]
        step: describe::Step,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Lock the file on standard input, for as long as the caller keeps it open
    Lock,
    /// Write man pages and completions into a 'share' folder
    Manual { share: PathBuf },
}

pub fn run(arguments: &[OsString]) -> Result<()> {
    let text = match Helper::try_parse_from(arguments)? {
        Helper::Options { job } => assignments::of(&job)?,
        Helper::ListIds { list, job } => {
            let mut call = Call::parse(&job)?;
            let resources = call.resources();
            return id_tables::write_list(&mut *call.job, &call.reading, &list, &resources);
        }
        Helper::Fingerprint { listing, id_list, job } => {
            fingerprint::of(&Call::parse(&job)?, listing.as_deref(), id_list.as_deref())?
                .into_bytes()
        }
        Helper::Checksum { file } => fingerprint::checksum(&file)?.into_bytes(),
        Helper::Sweep { output, check } => {
            check.map_or(Ok(()), |folder| Depot::new(folder).check(&output))?;
            let mut names = Vec::new();
            io::stdin().read_to_end(&mut names)?;
            let files = names.split(|&byte| byte == 0).map(|name| OsStr::from_bytes(name).as_ref());
            return depot::sweep(files, &output);
        }
        Helper::Stage { request, job } => {
            let [smallest_split, bytes] = staging::stage(&job, request)?;
            format!("{smallest_split} {bytes}\n").into_bytes()
        }
        Helper::Survey { job } => {
            return survey::look(&Call::parse(&job)?, Cluster::from_environment()?);
        }
        Helper::Check => check::verdict(Cluster::from_environment()?)?.into_bytes(),
        Helper::Cause => {
            let mut log = Vec::new();
            io::stdin().read_to_end(&mut log)?;
            client::cause_in(&String::from_utf8_lossy(&log)).into()
        }
        Helper::Result { request, job } => {
            let call = Call::parse(&job)?;
            return result::rows(&request, |mut rows| {
                Destination::StandardOutput.take(&call, &mut rows)
            });
        }
        Helper::StageForSpark { request, job } => {
            format!("{}\n", spark::staging::stage(&job, &request)?).into_bytes()
        }
        Helper::SparkDriver { folder, command } => return spark::driver::start(&folder, &command),
        Helper::Ask { socket, words } => return spark::driver::ask(&socket, &words),
        Helper::Columns { split, sample, job } => {
            spark::frames::columns(&Call::parse(&job)?, &split, &sample)?.into_bytes()
        }
        Helper::ResultForm { job } => spark::frames::result_form(&Call::parse(&job)?).into_bytes(),
        Helper::Typed { job } => return spark::frames::print_typed(&Call::parse(&job)?),
        Helper::Deliver { rows, job } => {
            let call = Call::parse(&job)?;
            return Destination::of(&call)?.take_file(&call, &rows, call.run.work_dir.is_none());
        }
        Helper::Describe { step, job } => describe::lines(&step, &Call::parse(&job)?)?.into_bytes(),
        Helper::Lock => return lock(),
        Helper::Manual { share } => return manual::write(&share),
    };
    Ok(io::stdout().write_all(&text)?)
}

fn lock() -> Result<()> {
    let file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        exit::say("waiting for another run of the same command in this work folder");
    }
    Ok(file.lock()?)
}
