//! What a job must supply: its options, and what its mapper and its reducer do at each stage. Its
//! script decides the order of the stages.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;

use crate::algorithms::ask::Footprint;
use crate::algorithms::{About, Size};
use crate::base::parameters::{Declared, Parameters};
use crate::base::{Error, ErrorKind};
use crate::graph::prepared::Prepared;
use crate::input::{InputKind, ReadOptions, Reading};
use crate::steps::program;
use crate::stream::{Plan, Records, Task};
use crate::table::{Report, Schema};

pub trait Job: Sync {
    /// Checks the options, and says how the input is read. It is called once, before all else.
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error>;

    /// Checks the options again, once the ids of its tables have been added.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Refuses a plan that the job does not have.
    fn check_plan(&self, _plan: Plan) -> Result<()> {
        Ok(())
    }

    /// The tables of nodes in the options, whose ids the job needs before it runs.
    fn id_tables(&self) -> Vec<IdTable> {
        Vec::new()
    }

    /// Takes an id of one of those, as one more value of its parameter.
    fn add_id(&mut self, _parameter: &str, _id: &str) {}

    /// None if the result is not a table.
    fn schema(&self) -> Option<Schema>;

    /// What in the options changes the chain of steps. The script tests these with `has`.
    fn flags(&self) -> Vec<(&'static str, bool)> {
        Vec::new()
    }

    /// The job's own stages, each with what it has done when it ends.
    fn stages(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// Whether, with these options, the first step of a job that has others gives the result.
    fn is_one_step(&self) -> bool {
        false
    }

    /// A warning of a long run. It has parameters' names in backticks.
    fn forecast(&self, _size: Size) -> Option<String> {
        None
    }

    /// What the user should know of a step's figures. It has parameters' names in backticks.
    fn note(&self, _figures: &Report) -> Option<String> {
        None
    }

    /// How one task can answer from a prepared graph as it is, if it can.
    fn on_prepared(&self) -> Option<&dyn OnPrepared> {
        None
    }

    /// The first mapper, which reads the user's files.
    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()>;

    /// Every later mapper.
    fn map(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        program::map(stage, records, task)
    }

    /// Every reducer.
    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()>;
}

pub struct IdTable {
    pub path: PathBuf,
    pub parameter: &'static str,
    pub may_be_empty: bool,
}

pub trait OnPrepared {
    fn footprint(&self, graph: &Prepared, reading: &Reading) -> Footprint;

    /// Does all the work of the first mapper.
    fn answer(&self, graph: &Prepared, reading: &Reading, task: &mut Task) -> Result<()>;
}

/// What is known of a job before its options are.
pub trait Defined: Job + Parameters + 'static {
    const ABOUT: About;
    const INPUT: InputKind;
    /// Whether a single `map | sort | reduce` is always the whole job.
    const IS_ONE_PIPE: bool = false;
}

/// The values that were given for parameters, each with its parameter's name.
pub type Given = [(&'static str, OsString)];

pub fn parameters_of<P: Parameters>(given: &Given) -> Result<P, Error> {
    given.iter().try_fold(P::default(), |mut parameters, (name, text)| {
        let fault = |fault| {
            Error::about(
                ErrorKind::Parameter,
                format!("`{name}`"),
                format!(" '{}': {fault}", text.display()),
            )
        };
        parameters.set(name, text).map_err(fault).map(|()| parameters)
    })
}

/// All that the command line needs to know of a job.
pub struct Entry {
    pub name: &'static str,
    pub about: About,
    pub input: InputKind,
    pub is_one_pipe: bool,
    pub script: String,
    pub declared: fn() -> Vec<Declared>,
    pub new: fn(&Given) -> Result<Box<dyn Job>, Error>,
}

impl Entry {
    pub fn of<J: Defined>(name: &'static str, script: &str) -> Self {
        Self {
            name,
            about: J::ABOUT,
            input: J::INPUT,
            is_one_pipe: J::IS_ONE_PIPE,
            script: script.to_owned(),
            declared: J::declared,
            new: |given| Ok(Box::new(parameters_of::<J>(given)?)),
        }
    }
}
