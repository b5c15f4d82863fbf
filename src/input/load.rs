//! Reads a job's input into a sink.

use std::sync::OnceLock;

use anyhow::Result;

use super::Reading;
use super::bad::{Remarks, in_file};
use super::batch::{Batch, Workers};
use super::dialect::{Dialect, Shape};
use super::source::{self, Source};
use super::tally::Tally;
use super::weighing::Weighing;
use crate::base::Put;
use crate::graph::Sink;
use crate::stream::{Counter, Task, exit};

/// Feeds the sink, and calls `flush` to empty it whenever it is full. Returns true if it never
/// was, in which case the sink holds all of this task's input.
pub fn load<S: Sink>(
    reading: &Reading,
    task: &mut Task,
    sink: &mut S,
    mut flush: impl FnMut(&mut S, &mut Task) -> Result<()>,
) -> Result<bool> {
    let mut is_whole = true;
    let mut make_room = |sink: &mut S, task: &mut Task| {
        if sink.bytes() <= task.budget {
            return Ok(());
        }
        is_whole = false;
        flush(sink, task)
    };
    let budget = task.budget;
    let mut tally = Tally::default();
    let (mut workers, mut batch, mut next) =
        (Workers::new(budget), Batch::new(reading), Batch::new(reading));
    let mut remarks = Remarks::new(reading.list().text.strict);
    let mut weighing = Weighing::default();
    for input in source::inputs(reading, task)? {
        let Source { dialect, mut chunks, mut place, mut meter } =
            Source::open(&input, &mut remarks, task)?;
        weighing.check(&place.file, &dialect, reading)?;
        for name in declared_nodes(&dialect) {
            sink.names_mut().add(&name);
            make_room(sink, task)?;
        }
        let mut entries = 0;
        loop {
            let ready = OnceLock::new();
            let ((), bytes) = rayon::join(
                || {
                    batch.hand_over(sink);
                    // A full sink is about to be emptied, so nothing is looked up in it.
                    if sink.bytes() <= budget {
                        ready.get_or_init(|| &*sink);
                    }
                },
                || workers.parse(&mut next, &mut chunks, (&dialect, &input.reading), &ready),
            );
            make_room(sink, task)?;
            std::mem::swap(&mut batch, &mut next);
            entries += batch.check(&mut place, &mut remarks, &mut tally, task)?;
            if bytes == 0 {
                break;
            }
            batch.look_up(sink);
            meter.advance(bytes);
        }
        dialect.check_entries(entries).map_err(|error| in_file(&place.file, &error))?;
    }
    (tally.has_weighted, tally.has_unweighted) = weighing.seen();
    task.counters.add(Counter::Read, tally.edges);
    if task.relays {
        task.counters.add(Counter::Dropped, tally.dropped);
        task.counters.add(Counter::Weighted, tally.has_weighted.into());
        task.counters.add(Counter::Unweighted, tally.has_unweighted.into());
    } else {
        tally.verdict(reading)?.filter(|_| !task.quiet).into_iter().for_each(exit::say);
    }
    remarks.report(task)?;
    Ok(is_whole)
}

fn declared_nodes(dialect: &Dialect) -> impl Iterator<Item = Vec<u8>> {
    let (numbered, labels) = match &dialect.shape {
        Shape::Declared(declared) => (declared.nodes, &[][..]),
        Shape::Metis(metis) => (metis.nodes, &[][..]),
        Shape::Matrix(matrix) => (0, &matrix.labels[..]),
        _ => (0, &[][..]),
    };
    (1..=numbered).map(|number| number.to_bytes()).chain(labels.iter().cloned())
}
