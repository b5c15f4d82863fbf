//! The first steps of jobs that need every line of the input, with its weight or its cells.
//!
//! If `read` cannot hold the whole graph, it sends the lines as luggage:
//! `LUGGAGE⇥lines⇥source⇥target⇥rest⇥source…`. A node on no edge has an empty target.

use anyhow::{Result, ensure};

use super::luggage::Luggage;
use super::plan::{self, Feed, Loaded};
use super::statistics::{self, Named, Statistics};
use crate::base::fields::{Joined, Parted};
use crate::base::{Fields, Put};
use crate::graph::{Block, Cost, Edges, Keys, Side, Sink, id};
use crate::input::Reading;
use crate::stream::{Counter, Records, Task};

pub const LINES: &str = "lines";
/// The record with the names of the cells, if the lines carry those.
pub const HEADER: &str = "header";

/// The mapper of `read`. Returns the graph if it holds all of it.
pub fn read(
    reading: &Reading,
    cost: Cost,
    named: &Named,
    task: &mut Task,
) -> Result<Option<Block>> {
    let statistics = match plan::load(reading, cost, named, task, send)? {
        Loaded::Whole(block) => return Ok(Some(block)),
        Loaded::Sent(statistics) => statistics,
    };
    task.counters.add(Counter::Offered, task.tally.offers_weights.into());
    if !task.tally.header.is_empty() {
        task.out.row((Luggage(0), HEADER, Joined(task.tally.header.join("\t").as_str())))?;
    }
    statistics.send(task).map(|()| None)
}

fn send(mut block: Block, task: &mut Task) -> Result<()> {
    let rows = block.take_rows();
    let graph = block.into_edge_list(task.budget())?;
    let (names, mut line, mut is_on_edge) =
        (&graph.names, Vec::new(), vec![false; graph.names.len()]);
    let mut flush = |line: &mut Vec<u8>, least: usize| {
        if line.len() >= least.clamp(1, task.line_size()) {
            task.out.put((Luggage(id::hash(line)), LINES))?;
            task.out.row(&*line)?;
            line.clear();
        }
        Ok(())
    };
    let mut add = |ends: [u32; 2], rest: &dyn Put| {
        ends.iter().for_each(|&end| is_on_edge[end as usize] = true);
        ("", names.field(ends[0]), names.field(ends[1]), rest).put(&mut line);
        flush(&mut line, usize::MAX)
    };
    match rows {
        Some(rows) => rows.drain(|ends, row| add(ends, &Joined(row)))?,
        None => graph.edges.try_each_chunk(|edges| {
            edges.ends.iter().enumerate().try_for_each(|(at, &ends)| {
                add(ends, edges.weights.get(at).map_or(&"", |weight| weight))
            })
        })?,
    }
    for node in names.nodes().filter(|&node| !is_on_edge[node as usize]) {
        ("", names.field(node), "", "").put(&mut line);
        flush(&mut line, usize::MAX)?;
    }
    flush(&mut line, 1)
}

/// The reducer of `read`: passes the lines on, and chooses the plan.
pub fn plan(cost: Cost, named: &Named, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(group) = records.next_group()? {
        if group == statistics::GROUP.as_bytes() {
            plan::choose(&Statistics::gather(named, records)?.sketch.size(), cost, task)?;
        }
        records.pass_on(HEADER, &mut task.out)?;
        records.pass_on(LINES, &mut task.out)?;
    }
    Ok(())
}

/// The reducer of `whole` collects the graph with this. The caller must then write the result.
pub fn gather(cost: Cost, rest: Rest, records: &mut Records, task: &mut Task) -> Result<Block> {
    task.counters.add(Counter::Answered, 1);
    plan::gather(Lines { records, side: Side::Out, rest, forwards: &[] }, cost, task)
}

/// Visits each line of a record, with an empty target for a node on no edge.
pub fn each_line(
    mut payload: Fields,
    mut visit: impl FnMut([&[u8]; 2], &[u8]) -> Result<()>,
) -> Result<()> {
    while !payload.is_empty() {
        visit([payload.id()?, payload.text()], payload.text())?;
    }
    Ok(())
}

/// Takes a record's header, which must be that of any earlier one.
pub fn take_header(mut payload: Fields, header: &mut Vec<String>) -> Result<()> {
    let names = Parted(payload.text()).to_bytes();
    let names: Vec<String> =
        String::from_utf8_lossy(&names).split('\t').map(str::to_owned).collect();
    ensure!(
        header.is_empty() || *header == names,
        "the files have different columns, so their rows cannot stand under one header"
    );
    *header = names;
    Ok(())
}

/// What to make of the rest of a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Ignored,
    Weight,
    Cells,
}

/// The lines among a task's records, turned to one side.
pub struct Lines<'a> {
    pub records: &'a mut Records,
    pub side: Side,
    pub rest: Rest,
    /// The kinds of record that are passed on as well.
    pub forwards: &'a [&'a str],
}

impl Feed for Lines<'_> {
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        mut make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        let (mut keys, mut numbers, mut edges, mut rows) =
            (Keys::default(), Vec::new(), Edges::default(), Vec::new());
        while let Some(record) = self.records.any()? {
            if self.forwards.iter().any(|kind| kind.as_bytes() == record.kind) {
                task.out.row(record.line)?;
            }
            if record.kind == HEADER.as_bytes() {
                take_header(record.payload, &mut task.tally.header)?;
            } else if record.kind == LINES.as_bytes() {
                each_line(record.payload, |[source, target], rest| {
                    match self.rest {
                        _ if target.is_empty() => return Ok(_ = sink.names_mut().add(source)),
                        Rest::Ignored => {}
                        Rest::Weight => edges.weights.push(Fields(rest).take()?),
                        Rest::Cells => rows.push(Parted(rest).to_bytes()),
                    }
                    keys.push(source);
                    keys.push(target);
                    Ok(())
                })?;
                sink.names_mut().add_all(&keys, &mut numbers);
                numbers.as_chunks().0.clone_into(&mut edges.ends);
                rows.drain(..).zip(&edges.ends).for_each(|(row, &ends)| sink.carry(ends, &row));
                self.side.arrange(&mut edges);
                sink.add(&edges.ends, &edges.weights);
                keys.clear();
                edges.clear();
            }
            if sink.bytes() > task.budget() {
                make_room(sink, task)?;
            }
        }
        Ok(())
    }
}
