//! `a⇥b⇥c`: three actors who were all in one movie, or with `--pairwise`, a triangle of co-stars.
//!
//! By default, each pair of actors in a cast is sent the actors that follow it, and [`pairs`] drops
//! the repeats. A cast of k gives k³/6 rows, which are streamed. With `--pairwise`, [`casts`] makes
//! the co-star graph and [`triangles`](super::triangles) lists its triangles.

use anyhow::Result;

use super::costars::casts::{self, Casts};
use super::job::{Defined, Job};
use super::triangles::{STAGES, Search};
use crate::algorithms::triangles::want::Want;
use crate::algorithms::{About, Theme};
use crate::base::fields::Joined;
use crate::base::{Error, Fields};
use crate::input::{InputKind, ReadOptions, Reading};
use crate::jobs::costars::casts::{CASTS, COSTARS};
use crate::steps::pairs;
use crate::steps::program::READ;
use crate::stream::{Output, Records, Spool, Task};
use crate::table::{Column, Schema};

fn triangles() -> Search<'static> {
    Search {
        want: Want::List,
        by_wedges: false,
        schema: Schema::new(["a", "b", "c"].map(Column::id)),
        top: None,
        named: Vec::new(),
    }
}

parameters! {
    pub struct Definition {
        /// Ask only that every two of the three shared some movie.
        pairwise: bool,
    }
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Casts,
        summary: "List every three actors who were in one movie",
        input: CASTS,
        output: "a<TAB>b<TAB>c, in id order within a row",
        example: "casts.txt --pairwise",
    };
    const INPUT: InputKind = InputKind::Lists;
}

/// A position in a cast: the index of the next chunk, and the rest of the current one.
type Place<'a> = (usize, Fields<'a>);

/// Visits each actor after the given position, with the position that follows that actor.
fn each_after(
    cast: &Spool,
    (chunk, rest): Place,
    mut visit: impl FnMut(&[u8], Place) -> Result<()>,
) -> Result<()> {
    let mut visit_all = |chunk: usize, mut actors: Fields| {
        while !actors.is_empty() {
            visit(actors.id()?, (chunk, actors))?;
        }
        Ok(())
    };
    visit_all(chunk, rest)?;
    cast.chunks_from(chunk)
        .zip(chunk + 1..)
        .try_for_each(|(actors, next)| visit_all(next, Fields(&actors?)))
}

fn send_triples(cast: &Spool, out: &mut Output) -> Result<()> {
    each_after(cast, (0, Fields(&[])), |a, place| {
        each_after(cast, place, |b, (chunk, rest)| {
            if !rest.is_empty() {
                pairs::send(out, Joined((a, b)), rest.0)?;
            }
            cast.chunks_from(chunk)
                .try_for_each(|thirds| pairs::send(out, Joined((a, b)), &*thirds?))
        })
    })
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        Reading::lists(input)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        [triangles().flags(), vec![("pairwise", self.pairwise)]].concat()
    }

    fn schema(&self) -> Option<Schema> {
        Some(triangles().schema)
    }

    fn stages(&self) -> &'static [(&'static str, &'static str)] {
        STAGES
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        casts::read(reading, task)
    }

    fn map(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            COSTARS => triangles().read(Casts(records), task),
            _ => triangles().map(stage, records, task),
        }
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ if self.pairwise => casts::pair_up(records, task),
            READ => casts::each(records, task, send_triples),
            COSTARS => triangles().reduce(READ, records, task),
            _ => triangles().reduce(stage, records, task),
        }
    }
}
