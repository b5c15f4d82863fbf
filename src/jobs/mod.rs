//! The jobs, and what each must supply.

mod actor_rank;
mod actor_triplets;
mod adjacency;
mod bfs;
mod clustering;
mod common_friends;
mod communities;
mod components;
pub mod costars;
mod count_items;
mod dedup;
mod degrees;
mod diameter;
mod max_weight;
mod options;
mod pagerank;
mod paths;
mod ranks;
mod recommend;
mod reverse;
mod sssp;
mod top_purchases;
mod top_terms;
mod triangles;
mod two_hop;

use anyhow::{Error, Result};
use clap::{ArgMatches, Args, Command};

use crate::input::Reading;
use crate::stream::{Records, Task, usage};

/// The stage of a job's first step, which `JOB-map` and `JOB-reduce` run.
pub const READ: &str = "read";

/// A job is its options, and what its mapper and reducer do at each stage. The order of the
/// stages is its script's business.
pub trait Job: Sync {
    fn reading(&self) -> Reading;

    /// The options that change the chain of steps, as words for the script's `has`.
    fn flags(&self) -> Vec<(&'static str, bool)> {
        Vec::new()
    }

    /// The first mapper, which reads the user's files.
    fn read(&self, task: &mut Task) -> Result<()>;

    /// Every later mapper.
    fn map(&self, _stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        records.forward(&mut task.out)
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()>;
}

pub fn unknown_stage(stage: &str) -> Error {
    usage(format!("this job has no stage '{stage}'"))
}

/// What `--help` says of a job.
pub struct About {
    pub summary: &'static str,
    pub input: &'static str,
    pub output: &'static str,
    /// Arguments for an example.
    pub example: &'static str,
    /// One `map | sort | reduce` is the whole job.
    pub is_one_pipe: bool,
}

pub struct Entry {
    pub name: &'static str,
    pub about: About,
    pub script: &'static str,
    pub add_options: fn(Command) -> Command,
    pub from_options: fn(&ArgMatches) -> Result<Box<dyn Job>>,
}

fn from_options<J: Job + Args + 'static>(matches: &ArgMatches) -> Result<Box<dyn Job>> {
    let job = J::from_arg_matches(matches)?;
    job.reading().check().map_err(usage)?;
    Ok(Box::new(job))
}

macro_rules! catalogue {
    ($($theme:literal: $($name:literal $module:ident),+;)+) => {
        /// Every job, by theme.
        pub const CATALOGUE: &[(&str, &[Entry])] = &[$(($theme, &[$(Entry {
            name: $name,
            about: $module::ABOUT,
            script: include_str!(concat!("../../scripts/", $name, ".sh")),
            add_options: $module::Options::augment_args,
            from_options: from_options::<$module::Options>,
        }),+])),+];
    };
}

catalogue! {
    "Graph shape": "adjacency" adjacency, "reverse" reverse, "degrees" degrees, "max-weight" max_weight,
        "components" components, "communities" communities;
    "Paths and ranks": "bfs" bfs, "sssp" sssp, "diameter" diameter, "pagerank" pagerank;
    "Neighbourhoods": "two-hop" two_hop, "recommend" recommend, "common-friends" common_friends,
        "triangles" triangles, "clustering" clustering;
    "Casts": "costars" costars, "actor-rank" actor_rank, "actor-triplets" actor_triplets;
    "Records": "count-items" count_items, "dedup" dedup, "top-purchases" top_purchases, "top-terms" top_terms;
}

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    CATALOGUE.iter().flat_map(|(_, entries)| *entries)
}
