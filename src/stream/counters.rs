//! Counters and status in Hadoop's protocol.
//!
//! Under Hadoop they go to stderr. The local engine names a file for the same lines. In a bare
//! pipe they go nowhere.

use std::env;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

const GROUP: &str = "mrgraph";

pub fn under_hadoop() -> bool {
    ["mapreduce_job_id", "mapreduce_task_id", "mapreduce_task_attempt_id", "mapred_job_id"]
        .iter()
        .any(|name| env::var_os(name).is_some())
}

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
    /// Into how many slices the nodes are cut, so that a task can hold one with all its edges.
    Slices,
    /// How many supersteps have run, and the most that there can be.
    Supersteps,
    Limit,
    /// The last round that ended, its change, and the tolerance. Those two are in units of 10⁻¹⁸.
    Round,
    Change,
    Tolerance,
    /// The nodes that had something to tell their neighbours.
    Awake,
    /// The superstep or search from which a killed run went on.
    Resumed,
    /// The checkpoint of a killed run could not be used.
    Damaged,
    /// Nodes and messages that have work left, and the messages that left their partition.
    Active,
    Crossing,
    /// A loop goes on while this is above zero.
    Running,
    /// On Hadoop, the size of the step's output, and how many of its parts hold anything.
    Bytes,
    Parts,
    /// One more than the number of the part whose first record every next mapper needs.
    Broadcast,
    Searches,
    /// By how much weights are scaled to make them whole.
    Scale,
    /// A number that the job turns into a note for the user, such as the modularity.
    Figure,
}

impl Counter {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Default)]
pub struct Counters(pub Vec<(Counter, u64)>);

impl Counters {
    /// A counter is reported even at zero, so that the driver can tell it from a lost one.
    pub fn add(&mut self, counter: Counter, amount: u64) {
        match self.0.iter_mut().find(|(known, _)| *known == counter) {
            Some((_, total)) => *total = total.saturating_add(amount),
            None => self.0.push((counter, amount)),
        }
    }

    pub fn report(&self) -> Result<()> {
        let lines: String = self
            .0
            .iter()
            .map(|(counter, amount)| {
                format!("reporter:counter:{GROUP},{},{amount}\n", counter.name())
            })
            .collect();
        let append = |path| {
            OpenOptions::new().append(true).create(true).open(path)?.write_all(lines.as_bytes())
        };
        let written = if let Some(path) = env::var_os("MRGRAPH_COUNTERS") {
            append(path)
        } else if under_hadoop() {
            // Only the tasks of Hadoop's local runner inherit this. It keeps no record of a job.
            let copy = env::var_os("MRGRAPH_COUNTERS_COPY").map_or(Ok(()), append);
            copy.and(io::stderr().write_all(lines.as_bytes()))
        } else {
            Ok(())
        };
        written.context("cannot write the counters")
    }
}
