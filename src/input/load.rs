//! Reads a job's input into a sink.

use std::sync::OnceLock;

use anyhow::Result;

use super::bad::{Remarks, in_file};
use super::batch::{Batch, Workers};
use super::dialect::{Dialect, Shape};
use super::source::{Inputs, Opening, Source};
use super::tally::Tally;
use super::weighing::Weighing;
use super::{Reading, Weights, prepared};
use crate::base::{Put, Resources};
use crate::graph::Sink;

/// Feeds the sink, and calls `flush` to empty it whenever it holds more than the budget.
pub fn load<S: Sink>(
    (inputs, reading): (&Inputs, &Reading),
    resources: &Resources,
    sink: &mut S,
    flush: &mut dyn FnMut(&mut S) -> Result<()>,
) -> Result<Tally> {
    let (budget, mut tally) = (resources.budget, Tally::default());
    let mut make_room = |sink: &mut S| if sink.bytes() <= budget { Ok(()) } else { flush(sink) };
    let (mut workers, mut batch, mut next) =
        (Workers::new(budget), Batch::new(reading), Batch::new(reading));
    let (mut remarks, mut weighing) =
        (Remarks::new(&reading.options, resources), Weighing::default());
    for input in inputs.files(reading)? {
        let Source { dialect, mut chunks, mut numbers, mut place, mut meter } =
            match Source::open(&input, inputs, &mut remarks, resources)? {
                Opening::Text(source) => *source,
                Opening::Prepared(graph) => {
                    weighing.check_file(
                        graph.file_name(),
                        (graph.lines() > 0).then_some(graph.has_weights()),
                        reading,
                    )?;
                    weighing.check_times(
                        graph.file_name(),
                        Some(graph.header().has_dates)
                            .filter(|_| reading.weights == Weights::Times && graph.lines() > 0),
                    )?;
                    prepared::admit(&graph, reading, &mut remarks, &mut tally)?;
                    prepared::pour(&graph, reading, budget, sink, &mut make_room)?;
                    continue;
                }
            };
        tally.offers_weights |= dialect.offers_weights();
        weighing.check(&place.file, &dialect, reading)?;
        tally.header = weighing.header();
        for name in declared_nodes(&dialect) {
            sink.names_mut().add(&name);
            make_room(sink)?;
        }
        let mut entries = 0;
        loop {
            workers.pattern = sink.names_mut().pattern(budget / 16);
            let ready = OnceLock::new();
            let ((), bytes) = rayon::join(
                || {
                    batch.hand_over(sink);
                    // A full sink is about to be emptied, so nothing is looked up in it.
                    if sink.bytes() <= budget {
                        ready.get_or_init(|| &*sink);
                    }
                },
                || {
                    let form = (&dialect, &input.reading);
                    let take = |numbers| workers.take_numbers(&mut next, numbers, form, &ready);
                    let bytes = numbers.as_mut().map(take).filter(|&bytes| bytes > 0);
                    bytes.unwrap_or_else(|| {
                        numbers = None;
                        workers.parse(&mut next, &mut chunks, form, &ready)
                    })
                },
            );
            make_room(sink)?;
            std::mem::swap(&mut batch, &mut next);
            entries += batch.check(&mut place, &mut remarks, &mut tally)?;
            if bytes == 0 {
                break;
            }
            batch.look_up(sink);
            next.take_room_of(&mut batch);
            meter.advance(bytes)?;
        }
        dialect.check_entries(entries).map_err(|error| in_file(&place.file, &error))?;
    }
    (tally.has_weighted, tally.has_unweighted) = weighing.seen();
    Ok(Tally { skipped: remarks.report(), ..tally })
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
