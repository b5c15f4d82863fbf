//! Builds the co-star graph from movies and their actors.
//!
//! A movie may come on several lines, so `read` first brings each cast together, from
//! `movie⇥actor⇥actor…`. Its reducer cuts the cast into chunks and writes each pair of chunks as
//! `ANY⇥cast⇥actor…⇥⇥actor…`. The next mapper joins every actor on the left to every other on the
//! right, so the individual pairs of actors never pass through `sort`.

use anyhow::{Result, ensure};

use crate::graph::{Block, Cost, Keys, Repeats, Sink, id};
use crate::input::Reading;
use crate::steps::lists::{self, Merger};
use crate::steps::plan::{self, Feed};
use crate::stream::{Counter, Output, Records, Spool, Task};

pub const CASTS: &str =
    "Keyed lists, a movie and its actors on each line: 'Heat: Pacino, De Niro'.";
/// The second step, whose mapper gets the co-star graph.
pub const COSTARS: &str = "costars";
pub const STAGES: &[(&str, &str)] = &[(COSTARS, "paired the actors of each movie")];

const CAST: &str = "cast";

pub fn read(reading: &Reading, task: &mut Task) -> Result<()> {
    // Always shuffle, since this mapper cannot produce the result even if it has all the input.
    task.sole = false;
    let sent = plan::load::<Block>(reading, Cost::LISTS, &[], task, |block, task| {
        let (names, casts) =
            block.into_edge_list(task.budget())?.into_lists(Repeats::Drop, |_| ())?;
        let head = |movie| (casts.degree(movie) > 0).then(|| names.field(movie));
        lists::send_all((&names, &casts), task, head)
    });
    sent.map(drop)
}

/// Visits each movie's actors, in id order.
pub fn each(
    records: &mut Records,
    task: &mut Task,
    mut visit: impl FnMut(&Spool, &mut Output) -> Result<()>,
) -> Result<()> {
    let (mut merger, mut cast) = (Merger::new(task), Spool::new(task));
    while records.next_group()?.is_some() {
        merger.add_group(records)?.drain_into(&mut cast)?;
        task.counters.add(Counter::Keys, 1);
        visit(&cast, &mut task.out)?;
    }
    Ok(())
}

pub fn pair_up(records: &mut Records, task: &mut Task) -> Result<()> {
    each(records, task, |cast, out| {
        cast.each_chunk(|left| {
            cast.each_chunk(|right| out.row(((id::partition(left, 4096), CAST), left, "", right)))
        })
    })
}

/// The co-star graph of the records that [`pair_up`] wrote.
pub struct Casts<'a>(pub &'a mut Records);

impl Feed for Casts<'_> {
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        mut make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        let (mut keys, mut costars, mut ends) = (Keys::default(), Vec::new(), Vec::new());
        while let Some(mut record) = self.0.any()? {
            ensure!(record.kind == CAST.as_bytes(), "this is not a cast");
            let mut left = record.payload;
            record.payload.run().for_each(drop);
            keys.clear();
            record.payload.run().for_each(|actor| keys.push(actor));
            costars.clear();
            for actor in left.run() {
                if costars.is_empty() {
                    sink.names_mut().add_all(&keys, &mut costars);
                }
                let actor = sink.names_mut().add(actor);
                ends.clear();
                ends.extend(
                    costars
                        .iter()
                        .filter(|&&costar| costar != actor)
                        .map(|&costar| [actor, costar]),
                );
                sink.add(&ends, &[]);
                if sink.bytes() > task.budget() {
                    make_room(sink, task)?;
                    costars.clear();
                }
            }
        }
        Ok(())
    }
}
