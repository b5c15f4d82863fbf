//! `mrgraph internal …`: what the scripts and the Makefile ask of Rust. It is private to one
//! version. `JOB` stands for a job's name and all its arguments.

use std::ffi::OsString;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;

use super::call::Call;
use super::hadoop::{check, client, result, staging, survey};
use super::options::OutputFormat;
use super::{assignments, fingerprint, manual};
use crate::base::machine;
use crate::input::Tally;
use crate::output::csv::Csv;
use crate::stream::{Counter, Output, exit};

pub const WORD: &str = "internal";

#[derive(Parser)]
enum Helper {
    /// Print the job's options as shell assignments
    Options {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print a hash of all that decides the job's steps
    Fingerprint {
        /// Hash this text instead of the job's input
        #[arg(long)]
        listing: Option<PathBuf>,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Print a hash of a file and of standard input
    Checksum { file: PathBuf },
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
    /// Print the result whose parts come from Hadoop on standard input
    Result {
        #[command(flatten)]
        request: result::Request,
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Turn the result on standard input into CSV
    Csv {
        #[arg(raw = true)]
        job: Vec<OsString>,
    },
    /// Say what the job makes of a step's counters
    Note {
        counters: String,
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
        Helper::Fingerprint { listing, job } => {
            fingerprint::of(&Call::parse(&job)?, listing.as_deref())?.into_bytes()
        }
        Helper::Checksum { file } => fingerprint::checksum(&file)?.into_bytes(),
        Helper::Stage { request, job } => {
            let [smallest_split, bytes] = staging::stage(&job, request)?;
            format!("{smallest_split} {bytes}\n").into_bytes()
        }
        Helper::Survey { job } => return survey::look(&Call::parse(&job)?),
        Helper::Check => check::verdict()?.into_bytes(),
        Helper::Cause => {
            let mut log = Vec::new();
            io::stdin().read_to_end(&mut log)?;
            client::cause_in(&String::from_utf8_lossy(&log)).into()
        }
        Helper::Result { request, job } => {
            let call = Call::parse(&job)?;
            return result::rows(&request, |rows| print(&call, rows));
        }
        Helper::Csv { job } => return print(&Call::parse(&job)?, &mut io::stdin().lock()),
        Helper::Note { counters, job } => return note(&Call::parse(&job)?, &counters),
        Helper::Lock => return lock(),
        Helper::Manual { share } => return manual::write(&share),
    };
    Ok(io::stdout().write_all(&text)?)
}

/// Prints the rows in the format that the user asked for.
fn print(call: &Call, rows: &mut dyn BufRead) -> Result<()> {
    if call.run.output_format != Some(OutputFormat::Csv) {
        let mut out = machine::unbuffered(io::stdout())?;
        return io::copy(rows, &mut out).map(drop).context("cannot write the result");
    }
    let csv = Csv {
        header: call.job.columns().unwrap_or_default(),
        has_quoted_keys: call.job.has_quoted_keys(),
        guards_formulas: !call.run.raw_ids,
    };
    let mut out = Output::new(machine::unbuffered(io::stdout())?);
    if csv.write(rows, &mut out)? && !call.task.quiet {
        exit::say(
            "some ids have a ' before them, so that a spreadsheet will not run them as formulas; --raw-ids leaves them as they are",
        );
    }
    out.flush()
}

fn note(call: &Call, counters: &str) -> Result<()> {
    let counted = |counter: Counter| {
        let mut all = counters.split(' ').filter_map(|counter| counter.split_once('='));
        all.find(|(name, _)| *name == counter.name())?.1.parse().ok()
    };
    let [edges, dropped, weighted, unweighted] =
        [Counter::Read, Counter::Dropped, Counter::Weighted, Counter::Unweighted].map(counted);
    let tally = dropped.map(|dropped| Tally {
        edges: edges.unwrap_or(0),
        dropped,
        has_weighted: weighted > Some(0),
        has_unweighted: unweighted > Some(0),
    });
    let verdict = tally.map(|tally| tally.verdict(&call.job.reading())).transpose()?.flatten();
    let has_note =
        counted(Counter::Figure).is_some() || call.job.flags().contains(&("forecast", true));
    let note = has_note.then(|| call.job.note(&counted)).flatten();
    verdict.into_iter().chain(note).filter(|_| !call.task.quiet).for_each(exit::say);
    Ok(())
}

fn lock() -> Result<()> {
    let file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        exit::say("waiting for another run of the same command in this work folder");
    }
    Ok(file.lock()?)
}
