//! `actor⇥list`: everyone who shared a movie with the actor.
//!
//! Two steps: [`casts`] brings each cast together, and [`adjacency`] lists the graph that the casts
//! make. The work and the result grow with the squares of the casts.

pub mod casts;

use anyhow::Result;

use self::casts::{CASTS, COSTARS, Casts};
use crate::algorithms::{About, Theme};
use crate::base::Error;
use crate::graph::Side;
use crate::input::{InputKind, ReadOptions, Reading};
use crate::jobs::adjacency;
use crate::jobs::job::{Defined, Job};
use crate::steps::program::{READ, unknown_stage};
use crate::stream::{Records, Task};
use crate::table::{Column, Form, Schema};

parameters! {
    pub struct Definition {}
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Casts,
        summary: "List everyone who shared a movie with each actor",
        input: CASTS,
        output: "actor<TAB>list",
        example: "movies.txt --delimiter /",
    };
    const INPUT: InputKind = InputKind::Lists;
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        Reading::lists(input)
    }

    fn schema(&self) -> Option<Schema> {
        Some(Schema::new([Column::id("actor"), Column::list("list")]).with_form(Form::KeyedLists))
    }

    fn stages(&self) -> &'static [(&'static str, &'static str)] {
        casts::STAGES
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        casts::read(reading, task)
    }

    fn map(&self, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let whole = adjacency::hold_or_send(Side::Out, Casts(records), task)?;
        whole.map_or(Ok(()), |block| adjacency::Definition::default().solve(block, task))
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => casts::pair_up(records, task),
            COSTARS => adjacency::merge(None, records, task),
            _ => Err(unknown_stage()),
        }
    }
}
