//! `actor⇥list`: everyone who shared a movie with the actor.
//!
//! Two steps: [`casts`] brings each cast together, and [`Listing`] lists the graph that the casts
//! make. The work and the result grow with the squares of the casts.

pub mod casts;

use anyhow::Result;
use clap::Args;

use self::casts::Casts;
use crate::input::{ListOptions, Reading};
use crate::jobs::adjacency::listing::Listing;
use crate::jobs::job::{About, Job, READ, Stage, unknown_stage};
use crate::jobs::options::CASTS;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List everyone who shared a movie with each actor",
    input: CASTS,
    output: "actor<TAB>list",
    example: "movies.txt --delimiter /",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lists: ListOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.lists.reading()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("actor,list")
    }

    fn has_quoted_keys(&self) -> bool {
        true
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        casts::read(self.reading(), task)
    }

    fn map(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        Listing::default().map(Casts(records), task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => casts::pair_up(records, task),
            Stage::Costars => Listing::default().reduce(records, task),
            _ => Err(unknown_stage()),
        }
    }
}
