//! One of several vertex programs that a job runs on its lines, under the plan `rounds`.
//!
//! Its stages have the names `PART/STAGE`. The first, `send`, stands for `read`. After the last,
//! the job's own stage `PART/collect` turns the rows into luggage.

use anyhow::Result;

use super::lines::Lines;
use super::luggage;
use super::program::{READ, Steps};
use crate::algorithms::Algorithm;
use crate::graph::Block;
use crate::stream::{Plan, Records, Task};

pub const SEND: &str = "send";
pub const COLLECT: &str = "collect";

/// The part, which is empty for a stage of the job's own, and the stage.
pub fn split(stage: &str) -> (&str, &str) {
    stage.split_once('/').unwrap_or(("", stage))
}

fn steps<A>(algorithm: &A) -> Steps<'_, A> {
    Steps { algorithm, is_undirected: false, top: None, is_last: false }
}

/// The job as a whole has taken the plan `rounds`, so each part must.
pub fn take_rounds(task: &mut Task) {
    (task.plan, task.sole) = (Plan::Rounds, false);
}

/// The mapper of `send`.
pub fn send(algorithm: &impl Algorithm, lines: Lines, task: &mut Task) -> Result<()> {
    take_rounds(task);
    steps(algorithm).hold_or_send::<Block>(lines, task).map(drop)
}

/// Every reducer.
pub fn reduce(
    algorithm: &impl Algorithm,
    stage: &str,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    take_rounds(task);
    match stage {
        COLLECT => records.forward(&mut task.out),
        _ => luggage::around(records, task, |records, task| {
            steps(algorithm).reduce(if stage == SEND { READ } else { stage }, records, task)
        }),
    }
}
