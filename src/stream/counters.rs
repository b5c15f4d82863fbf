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

#[derive(Default)]
pub struct Counters(Vec<(&'static str, u64)>);

impl Counters {
    /// A counter is reported even at zero, so that the driver can tell it from a lost one.
    pub fn add(&mut self, name: &'static str, amount: u64) {
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total = total.saturating_add(amount),
            None => self.0.push((name, amount)),
        }
    }

    pub fn report(&self) -> Result<()> {
        let lines: String = self
            .0
            .iter()
            .map(|(name, amount)| format!("reporter:counter:{GROUP},{name},{amount}\n"))
            .collect();
        let written = if let Some(path) = env::var_os("MRGRAPH_COUNTERS") {
            let file = OpenOptions::new().append(true).create(true).open(path);
            file.and_then(|mut file| file.write_all(lines.as_bytes()))
        } else if under_hadoop() {
            io::stderr().write_all(lines.as_bytes())
        } else {
            Ok(())
        };
        written.context("cannot write the counters")
    }
}
