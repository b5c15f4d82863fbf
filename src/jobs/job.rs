//! What a job must supply, and the stages that a script may ask of it.

use anyhow::{Error, Result};
use clap::ValueEnum;

use crate::input::Reading;
use crate::steps;
use crate::stream::{Counter, Records, Task, usage};

/// The first step, which `JOB-map` and `JOB-reduce` run.
pub const READ: Stage = Stage::Runtime(steps::Stage::Read);
pub const WHOLE: Stage = Stage::Runtime(steps::Stage::Whole);
pub const TOP: Stage = Stage::Runtime(steps::Stage::Top);

/// A step of a chain. The modules of the jobs that take a stage say what it does.
#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Stage {
    Costars,
    Histogram,
    Join,
    Gather,
    Orient,
    Propose,
    Close,
    Sum,
    Pairs,
    Total,
    Overlap,
    #[value(skip)]
    Runtime(steps::Stage),
}

impl Stage {
    pub fn parse(name: &str) -> Result<Self, String> {
        let shared = steps::Stage::from_str(name, false).map(Self::Runtime);
        shared.or_else(|_| Self::from_str(name, false)).map_err(|_| "no job has it".to_owned())
    }

    /// Converts to a runtime stage, or fails if this is a job's own stage.
    pub fn of_runtime(self) -> Result<steps::Stage> {
        match self {
            Self::Runtime(stage) => Ok(stage),
            _ => Err(unknown_stage()),
        }
    }
}

pub fn unknown_stage() -> Error {
    usage("this job has no such stage")
}

/// A job is its options, and what its mapper and reducer do at each stage. Its script decides the
/// order of the stages.
pub trait Job: Sync {
    fn reading(&self) -> Reading;

    /// Flags for the options that change the chain of steps, which the script tests with `has`. The
    /// flag for `--top` is added automatically.
    fn flags(&self) -> Vec<(&'static str, bool)> {
        Vec::new()
    }

    /// The CSV header of the result, or `None` if the result is not a table.
    fn columns(&self) -> Option<&'static str>;

    /// Whether a row's first id is quoted where it would not read back as a key.
    fn has_quoted_keys(&self) -> bool {
        false
    }

    /// Whether, with these options, the first step of a job that has others gives the result.
    fn is_one_step(&self) -> bool {
        false
    }

    /// Checks the options for errors that clap cannot detect.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }

    /// A note for the user, made from a step's counters. The script asks for it when a step has
    /// counted a `figure`, and after the first step of a job with the flag `forecast`.
    fn note(&self, _counted: &dyn Fn(Counter) -> Option<u64>) -> Option<String> {
        None
    }

    /// The first mapper, which reads the user's files.
    fn read(&self, task: &mut Task) -> Result<()>;

    /// Every later mapper.
    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Runtime(stage) => steps::map(stage, records, task),
            _ => records.forward(&mut task.out),
        }
    }

    /// Every reducer. In a job of several steps it is `#[inline(always)]`, so that the first
    /// reducer, whose stage is known, links none of the others.
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()>;
}

/// What `--help` says of a job.
pub struct About {
    pub summary: &'static str,
    pub input: &'static str,
    pub output: &'static str,
    /// Arguments for an example.
    pub example: &'static str,
    /// Whether a single `map | sort | reduce` is the whole job.
    pub is_one_pipe: bool,
}
