//! What Hadoop tells a task, by its environment. Nothing else reads those variables.

use std::env;

use crate::input::Split;

#[derive(Clone, Default)]
pub struct Cluster {
    /// Whether this process is a task of a Hadoop job.
    pub is_task: bool,
    pub split: Option<Split>,
    pub partition: Option<u64>,
    pub reducers: Option<u64>,
}

impl Cluster {
    pub fn from_environment() -> Self {
        let number = |name| env::var(name).ok()?.parse().ok();
        let marks =
            ["mapreduce_job_id", "mapreduce_task_id", "mapreduce_task_attempt_id", "mapred_job_id"];
        Self {
            is_task: marks.iter().any(|name| env::var_os(name).is_some()),
            split: env::var_os("mapreduce_map_input_file").map(|file| Split {
                file: file.to_string_lossy().into_owned(),
                start: number("mapreduce_map_input_start").unwrap_or(0),
                length: number("mapreduce_map_input_length"),
            }),
            partition: number("mapreduce_task_partition"),
            reducers: number("mapreduce_job_reduces"),
        }
    }
}
