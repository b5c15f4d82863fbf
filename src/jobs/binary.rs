//! One of a job's mappers and reducers.
//!
//! Each holds only its own part of the job, so the linker leaves out the rest. That matters most
//! for the readers of Parquet and of compressed files, which only the first mapper needs.

use anyhow::Result;
use clap::{ArgMatches, Args, Command};

use super::job::{About, Job, READ, Stage};
use crate::stream::{Records, Task, usage};

/// What all of a job's binaries know of it.
pub struct Description {
    pub name: &'static str,
    pub about: About,
    pub add_options: fn(Command) -> Command,
    pub check: fn(&ArgMatches) -> Result<()>,
    pub is_one_step: fn(&ArgMatches) -> bool,
}

pub struct Binary {
    pub(crate) job: &'static Description,
    pub(crate) is_first: bool,
    pub(crate) is_mapper: bool,
    pub(crate) work: fn(&ArgMatches, Stage, &mut Records, &mut Task) -> Result<()>,
}

pub fn parse<J: Job + Args>(matches: &ArgMatches) -> Result<J> {
    let job = J::from_arg_matches(matches)?;
    job.check().and(job.reading().check()).map_err(usage)?;
    Ok(job)
}

impl Binary {
    pub(super) const fn map<J: Job + Args>(job: &'static Description) -> Self {
        let work = |matches: &_, _, _: &mut _, task: &mut _| parse::<J>(matches)?.read(task);
        Self { job, is_first: true, is_mapper: true, work }
    }

    pub(super) const fn reduce<J: Job + Args>(job: &'static Description) -> Self {
        let work = |matches: &_, _, records: &mut _, task: &mut _| {
            parse::<J>(matches)?.reduce(READ, records, task)
        };
        Self { job, is_first: true, is_mapper: false, work }
    }

    pub(super) const fn round_map<J: Job + Args>(job: &'static Description) -> Self {
        let work = |matches: &_, stage, records: &mut _, task: &mut _| {
            parse::<J>(matches)?.map(stage, records, task)
        };
        Self { job, is_first: false, is_mapper: true, work }
    }

    pub(super) const fn round_reduce<J: Job + Args>(job: &'static Description) -> Self {
        let work = |matches: &_, stage, records: &mut _, task: &mut _| {
            parse::<J>(matches)?.reduce(stage, records, task)
        };
        Self { job, is_first: false, is_mapper: false, work }
    }

    pub(crate) fn name(&self) -> String {
        let round = if self.is_first { "" } else { "-round" };
        format!("{}{round}-{}", self.job.name, if self.is_mapper { "map" } else { "reduce" })
    }
}
