//! What a cluster tells a task, by its environment. Nothing else reads those variables.

use std::env;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::input::Split;

/// Holds a [`Cluster`] as JSON.
pub const SPARK_VARIABLE: &str = "MRGRAPH_SPARK_TASK";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Host {
    /// This process is no task of a cluster.
    #[default]
    None,
    Hadoop,
    Spark,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Cluster {
    #[serde(skip)]
    pub host: Host,
    pub split: Option<Split>,
    pub partition: Option<u64>,
    pub reducers: Option<u64>,
}

impl Cluster {
    pub fn from_environment() -> Result<Self> {
        let Ok(told) = env::var(SPARK_VARIABLE) else { return Ok(Self::from_hadoop()) };
        let told = serde_json::from_str(&told).context(SPARK_VARIABLE)?;
        Ok(Self { host: Host::Spark, ..told })
    }

    fn from_hadoop() -> Self {
        let number = |name| env::var(name).ok()?.parse().ok();
        let marks =
            ["mapreduce_job_id", "mapreduce_task_id", "mapreduce_task_attempt_id", "mapred_job_id"];
        let is_task = marks.iter().any(|name| env::var_os(name).is_some());
        Self {
            host: if is_task { Host::Hadoop } else { Host::None },
            split: env::var_os("mapreduce_map_input_file").map(|file| Split {
                file: file.to_string_lossy().into_owned(),
                start: number("mapreduce_map_input_start").unwrap_or(0),
                length: number("mapreduce_map_input_length"),
                ..Split::default()
            }),
            partition: number("mapreduce_task_partition"),
            reducers: number("mapreduce_job_reduces"),
        }
    }

    /// Spark hands over 10,000 lines at a time, however long they are.
    pub fn longest_packed_line(&self) -> usize {
        if self.host == Host::Spark { 8 << 10 } else { 64 << 10 }
    }

    /// Readies this process to be a task.
    pub fn join(&self) {
        match self.host {
            Host::Hadoop => super::counters::keep_alive(),
            // Spark ends a task by killing only the Python worker that started it.
            #[cfg(target_os = "linux")]
            Host::Spark => {
                use rustix::process::{Signal, set_parent_process_death_signal};
                let _ = set_parent_process_death_signal(Some(Signal::KILL));
            }
            _ => {}
        }
    }
}
