//! `actor⇥rank`: PageRank on the co-star graph, with 1 − α for the damping.
//!
//! [`casts`] makes the graph, which grows with the squares of the casts, and [`PageRank`] does the
//! rest. Each contribution is divided by the sender's number of co-stars. Dividing by the
//! receiver's would leave every rank at 1/n.

use anyhow::Result;

use super::costars::casts::{self, CASTS, COSTARS, Casts};
use super::job::{Defined, Job};
use super::question::Question;
use crate::algorithms::{About, PageRank, Theme, checks};
use crate::base::Error;
use crate::input::{InputKind, ReadOptions, Reading};
use crate::steps::program::READ;
use crate::stream::{Records, Task};
use crate::table::{Column, Schema};

parameters! {
    pub struct Definition {
        /// The chance of jumping to any actor.
        alpha: f64 = 0.15 => "A",
        /// How many rounds to run.
        iterations: u64 = 20 => "N",
        /// Print the K highest, highest first.
        top: Option<usize> => "K",
    }
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Casts,
        summary: "Rank actors by PageRank on the co-star graph",
        input: CASTS,
        output: "actor<TAB>rank; the ranks sum to 1",
        example: "movies.txt --delimiter / --top 10",
    };
    const INPUT: InputKind = InputKind::Lists;
}

impl Definition {
    fn ranks(&self) -> Question<PageRank> {
        Question::new(
            PageRank::new().damping(1.0 - self.alpha).iterations(self.iterations),
            self.top,
        )
    }
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        checks::require(
            self.alpha > 0.0 && self.alpha <= 1.0,
            "`alpha` must be above 0 and at most 1",
        )?;
        checks::positive("top", self.top)?;
        Reading::lists(input)
    }

    fn schema(&self) -> Option<Schema> {
        Some(Schema::new([Column::id("actor"), Column::real("rank")]))
    }

    fn stages(&self) -> &'static [(&'static str, &'static str)] {
        casts::STAGES
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        self.ranks().flags()
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        casts::read(reading, task)
    }

    fn map(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            COSTARS => self.ranks().read_from(Casts(records), task),
            _ => self.ranks().map(stage, records, task),
        }
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => casts::pair_up(records, task),
            COSTARS => self.ranks().reduce(READ, records, task),
            _ => self.ranks().reduce(stage, records, task),
        }
    }
}
