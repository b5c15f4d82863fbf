//! Counters and status in Hadoop's protocol.
//!
//! Under Hadoop they go to stderr. The other engines name a file for the same lines. In a bare
//! pipe they go nowhere.

use std::env;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::table::Report;

const GROUP: &str = "mrgraph";

/// Hadoop kills a task that is silent for `mapreduce.task.timeout`, and work inside a block
/// neither reads nor writes.
pub fn keep_alive() {
    thread::spawn(|| {
        for beat in 1_u64.. {
            thread::sleep(Duration::from_secs(5));
            let _ = writeln!(io::stderr(), "reporter:status:working for {} s", 5 * beat);
        }
    });
}

/// What tasks count. A script reads a counter by its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counter {
    /// The step's output is the job's result.
    Answered,
    /// Tasks that failed and left the error in their output.
    Errors,
    /// Tasks that failed and told the user why.
    Explained,
    /// Bad records that were skipped, and how many of them the output shows.
    Skipped,
    Notes,
    /// The edges, or the lines of text, that the first mappers read.
    Read,
    Lines,
    /// The edges below `--min-weight`.
    Dropped,
    /// The rows that failed `--where`.
    Unmatched,
    /// The mappers that read weights, for a job that prints them only if there are any.
    Offered,
    /// The mappers that read files with weights, and files without.
    Weighted,
    Unweighted,
    Nodes,
    /// About how many nodes there are, before they are numbered.
    Estimate,
    Edges,
    /// The keys of keyed lists.
    Keys,
    /// One task can hold the graph, though no mapper saw all of it.
    Fits,
    /// The plan that ran.
    Memory,
    Disk,
    Rounds,
    /// The budget, in KiB, with which a faster plan would run.
    Wanted,
    Partitions,
    /// Into how many bands a partition's edges are dealt, so that one thread can merge each.
    Bands,
    /// Into how many slices the nodes are cut, so that a task can hold one with all its edges.
    Slices,
    /// The most steps that the supersteps can take.
    Limit,
    /// The nodes that had something to tell their neighbours.
    Awake,
    /// Nodes and messages that have work left, and the messages that left their partition.
    Active,
    Crossing,
    /// A loop goes on while this is above zero.
    Running,
    /// On a cluster, the size of the step's output, and how many of its parts hold anything.
    Bytes,
    Parts,
    /// One more than the number of the part whose first record every next mapper needs.
    Broadcast,
    /// By how much weights are scaled to make them whole.
    Scale,
}

impl Counter {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// A figure travels as a counter with this before its name if it is a whole number. Any other has
/// [`FLOAT`] there, and its bits for a value. The lowest is dropped, since counters are signed.
const WHOLE: &str = "figure_";
const FLOAT: &str = "float_";

#[derive(Default)]
pub struct Counters(pub Vec<(String, u64)>);

impl Counters {
    /// From `name=value name=value`.
    pub fn parse(text: &str) -> Self {
        let counter = |word: &str| {
            word.split_once('=')
                .and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)))
        };
        Self(text.split(' ').filter_map(counter).collect())
    }

    pub fn get(&self, counter: Counter) -> Option<u64> {
        let name = counter.name();
        self.0.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    /// A counter is reported even at zero, so that the driver can tell it from a lost one.
    pub fn add(&mut self, counter: Counter, amount: u64) {
        let name = counter.name();
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total = total.saturating_add(amount),
            None => self.0.push((name, amount)),
        }
    }

    /// Counters add up, so only one task of a step may call this.
    pub fn add_figures(&mut self, report: &Report) {
        // Hadoop limits the number of counters, and the length of their names.
        for (name, value) in report.figures().take(32) {
            let name: String =
                name.to_lowercase().chars().filter(char::is_ascii_lowercase).take(40).collect();
            let is_whole = value == value as u64 as f64 && value < 1e18;
            self.0.push(match is_whole {
                true => (format!("{WHOLE}{name}"), value as u64),
                false => (format!("{FLOAT}{name}"), value.to_bits() >> 1),
            });
        }
    }

    pub fn figures(&self) -> Report {
        let mut report = Report::default();
        for (name, value) in &self.0 {
            name.strip_prefix(WHOLE).into_iter().for_each(|name| report.set(name, *value as f64));
            name.strip_prefix(FLOAT)
                .into_iter()
                .for_each(|name| report.set(name, f64::from_bits(value << 1)));
        }
        report
    }

    pub fn report(&self, is_hadoop_task: bool) -> Result<()> {
        let line =
            |(name, amount): &(String, u64)| format!("reporter:counter:{GROUP},{name},{amount}\n");
        let lines: String = self.0.iter().map(line).collect();
        let append = |path| {
            OpenOptions::new().append(true).create(true).open(path)?.write_all(lines.as_bytes())
        };
        let written = if let Some(path) = env::var_os("MRGRAPH_COUNTERS") {
            append(path)
        } else if is_hadoop_task {
            // Only the tasks of Hadoop's local runner inherit this. It keeps no record of a job.
            let copy = env::var_os("MRGRAPH_COUNTERS_COPY").map_or(Ok(()), append);
            copy.and(io::stderr().write_all(lines.as_bytes()))
        } else {
            Ok(())
        };
        written.context("cannot write the counters")
    }
}
