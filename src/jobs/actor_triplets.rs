//! `a⇥b⇥c`: three actors who were all in one movie, or with `--pairwise`, a triangle of co-stars.
//!
//! By default, each pair of actors in a cast is sent the actors that follow it, and [`pairs`] drops
//! the repeats. A cast of k gives k³/6 rows, which are streamed. With `--pairwise`, [`casts`] makes
//! the co-star graph and [`triangles`](super::triangles) lists its triangles.

use anyhow::Result;
use clap::Args;

use super::costars::casts::{self, Casts};
use super::job::{About, Job, READ, Stage};
use super::options::CASTS;
use super::triangles::{Triangles, Want};
use crate::base::Fields;
use crate::base::fields::Joined;
use crate::input::{ListOptions, Reading};
use crate::steps::pairs;
use crate::stream::{Output, Records, Spool, Task};

pub const ABOUT: About = About {
    summary: "List every three actors who were in one movie",
    input: CASTS,
    output: "a<TAB>b<TAB>c, in id order within a row",
    example: "casts.txt --pairwise",
    is_one_pipe: false,
};

const TRIANGLES: Triangles = Triangles::wanting(Want::List);

#[derive(Args)]
pub struct Options {
    /// Ask only that every two of the three shared some movie
    #[arg(long)]
    pairwise: bool,
    #[command(flatten)]
    lists: ListOptions,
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

impl Job for Options {
    fn reading(&self) -> Reading {
        self.lists.reading()
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        [TRIANGLES.flags(), vec![("pairwise", self.pairwise)]].concat()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("a,b,c")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        casts::read(self.reading(), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Costars => TRIANGLES.read(Casts(records), task),
            _ => TRIANGLES.map(stage, records, task),
        }
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ if self.pairwise => casts::pair_up(records, task),
            READ => casts::each(records, task, send_triples),
            _ => TRIANGLES.reduce(stage, records, task),
        }
    }
}
