//! Turns node numbers back into names once a program has halted.
//!
//! A partition knows only its own nodes' names. A label may be any node, so each labelled node is
//! sent to its label's partition, in the step `label`.

use anyhow::Result;

use super::parcels::{self, MEMBERS, NAMES, VISITS, id_of, place_of};
use super::post::{self, Post};
use crate::base::{Fields, Put, Sorter};
use crate::graph::id::Ordered;
use crate::graph::{Names, Node};
use crate::runtime::{Answer, Program, Row, Visit};
use crate::steps::top::{Entry, Top};
use crate::steps::{paths, rows};
use crate::stream::{Records, Spool, Task};
use crate::table::{Form, Report, Schema};

/// A program, and how its states become rows.
pub struct Answering<'a, P: Program> {
    pub program: &'a P,
    pub answer: Answer<'a, P>,
    pub schema: &'a Schema,
    pub top: Option<usize>,
    /// Whether the rows are the job's result.
    pub is_last: bool,
}

impl<P: Program> Answering<'_, P> {
    pub fn send_measures(&self, report: &Report, task: &mut Task) -> Result<()> {
        let mut measures = report.figures().filter(|_| self.schema.form == Form::Measures);
        measures.try_for_each(|row| rows::send(&mut task.out, row))
    }

    /// Whether the step that halts writes the result itself. On one machine it has all the rows.
    pub fn is_final(&self, task: &Task) -> bool {
        let is_plain = self.schema.form == Form::Plain && self.top.is_none();
        self.is_last && is_plain && task.is_on_one_machine()
    }

    /// Adds a partition's rows to those of the result.
    pub fn add_rows(
        &self,
        names: &Names,
        (global, states): (&P::Global, &[P::State]),
        rows: &mut Sorter,
    ) -> Result<()> {
        let (order, mut values, mut line) = (names.in_byte_order(), Vec::new(), Vec::new());
        rows.push_sorted(|push| {
            order.iter().try_for_each(|&node| {
                values.clear();
                let mut row = Row::new(names.name(node), &mut values);
                (self.answer)(global, &states[node as usize], &mut row)?;
                line.clear();
                (names.field(node), &values[..]).put(&mut line);
                if values.is_empty() { Ok(()) } else { push(&line) }
            })
        })
    }

    /// Sends a partition's rows, or the records that later steps build them from. Drops the graph.
    pub fn send(
        &self,
        (partition, names): (u64, &Names),
        (global, states): (&P::Global, &[P::State]),
        top: &mut Top,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        let (mut members, mut values) = (Post::new(MEMBERS, task), Vec::new());
        let out = &mut task.out;
        let send_visit = |out: &mut _, node: Node, Visit { hops, from }| {
            let member = (name_of(names, node)?, (P::SCHEDULE.time)(&states[node as usize]));
            paths::send_visit(out, (id_of(partition, node), hops), member, from)
        };
        for (node, state) in names.nodes().zip(states) {
            let (name, visit) =
                (names.name(node), (P::SCHEDULE.visit)(self.program, global, state));
            visit.map_or(Ok(()), |visit| send_visit(out, node, visit))?;
            values.clear();
            let mut row = Row::new(name, &mut values);
            (self.answer)(global, state, &mut row)?;
            if let Some((owner, label)) = row.label.map(place_of) {
                members.send_name(out, (owner, None), label, name)?;
            }
            match (&values[..], self.schema.form, visit) {
                ([], ..) => {}
                (value, ..) if self.top.is_some() => {
                    top.offer(Entry { rank: self.schema.rank(value), name: Ordered(name), value })?;
                }
                (value, Form::Paths { .. }, Some(visit)) => {
                    paths::ask_for_row(out, (id_of(partition, node), visit.hops), (name, value))?;
                }
                (value, Form::Paths { .. }, None) => rows::send(out, (name, value, ""))?,
                (value, ..) => rows::send(out, (name, value))?,
            }
        }
        while let Some(kind) = records.next_kind()?.filter(|kind| kind != VISITS.as_bytes()) {
            while records.next_of(&kind)?.is_some() {}
        }
        parcels::each_value(records, VISITS, |node, visit| send_visit(out, node, visit))?;
        members.flush(out)?;
        let has_labels = matches!(self.schema.form, Form::Labels | Form::Sizes);
        if has_labels { post::send_names(names, partition, task) } else { Ok(()) }
    }
}

/// The reducer of `label`.
pub fn name(
    (schema, count): (&Schema, Option<usize>),
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (mut top, as_sizes) =
        (Top::new(count.unwrap_or(usize::MAX), task), schema.form == Form::Sizes);
    // Only once a label's members have been counted is it known whether they get rows.
    let mut members = Spool::new(task);
    while records.next_group()?.is_some() {
        let names = parcels::read_names(records, NAMES)?;
        let mut sizes = vec![0_u64; names.len()];
        members.clear();
        while let Some(record) = records.next_of(MEMBERS)? {
            parcels::each_name(record, |label, member| {
                *parcels::at(&mut sizes, label)? += 1;
                if as_sizes { Ok(()) } else { members.push((label, member)) }
            })?;
        }
        let is_kept = |label: Node| sizes[label as usize] >= schema.min_size.max(1);
        members.each_chunk(|chunk| {
            let mut fields = Fields(chunk);
            while !fields.is_empty() {
                let (label, member) = (fields.take()?, fields.id()?);
                if is_kept(label) {
                    rows::send(&mut task.out, (member, names.name(label)))?;
                }
            }
            Ok(())
        })?;
        for label in names.nodes().filter(|&label| as_sizes && is_kept(label)) {
            let size = sizes[label as usize];
            top.offer(Entry { rank: !size, name: Ordered(names.name(label)), value: size })?;
        }
    }
    top.send(&mut task.out)
}

fn name_of(names: &Names, node: Node) -> Result<&[u8]> {
    anyhow::ensure!(names.nodes().contains(&node), "some names are missing");
    Ok(names.name(node))
}
