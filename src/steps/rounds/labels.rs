//! Turns node numbers back into names once a program has halted.
//!
//! A partition knows only its own nodes' names. A label may be any node, so each labelled node is
//! sent to its label's partition, in the step `label`.

use anyhow::Result;

use super::parcels::{self, MEMBERS, NAMES, Post, VISITS, id_of, place_of};
use crate::graph::id::Ordered;
use crate::graph::{Names, Node};
use crate::runtime::program::{Answer, Program, Visit};
use crate::steps::top::{Entry, Top};
use crate::steps::{paths, rows};
use crate::stream::{Counter, Records, Task};

/// Sends a partition's rows, or the records that later steps build them from. Drops the graph.
pub fn answer<P: Program>(
    program: &P,
    (partition, names): (u64, &Names),
    (global, states): (&P::Global, &[P::State]),
    top: &mut Top,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (mut members, mut has_labels) = (Post::new(MEMBERS, task), false);
    let out = &mut task.out;
    let send_visit = |out: &mut _, node: Node, Visit { hops, from }| {
        paths::send_visit(out, (id_of(partition, node), hops), name_of(names, node)?, from)
    };
    for (node, state) in names.nodes().zip(states) {
        let (name, visit) = (names.name(node), program.visit(global, state));
        visit.map_or(Ok(()), |visit| send_visit(out, node, visit))?;
        match (program.answer(global, name, state)?, visit) {
            (Answer::NoRow, _) => {}
            (Answer::Ranked(rank, value), _) if program.top().is_some() => {
                top.offer(Entry { rank, name: Ordered(name), value })?
            }
            (Answer::Value(value) | Answer::Ranked(_, value), _) => rows::send(out, (name, value))?,
            (Answer::Label(label), _) => {
                let (owner, label) = place_of(label);
                members.send_name(out, (owner, None), label, name)?;
                has_labels = true;
            }
            (Answer::Path(value), None) => rows::send(out, (name, value, ""))?,
            (Answer::Path(value), Some(visit)) => {
                paths::ask_for_row(out, (id_of(partition, node), visit.hops), (name, value))?;
            }
        }
    }
    while let Some(kind) = records.next_kind()?.filter(|kind| kind != VISITS.as_bytes()) {
        while records.next_of(&kind)?.is_some() {}
    }
    parcels::each_value(records, VISITS, |node, visit| send_visit(out, node, visit))?;
    members.flush(out)?;
    if let Some(figure) = program.figure(global).filter(|_| partition == 0) {
        task.counters.add(Counter::Figure, figure);
    }
    program
        .summary(global)
        .filter(|_| partition == 0)
        .map_or(Ok(()), |row| rows::send(out, row))?;
    if has_labels { parcels::send_names(names, partition, task) } else { Ok(()) }
}

/// The reducer of `label`.
pub fn name(as_sizes: bool, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut top = Top::new(usize::MAX, task);
    while records.next_group()?.is_some() {
        let names = parcels::read_names(records, NAMES)?;
        let mut sizes = vec![0_u64; names.len()];
        while let Some(record) = records.next_of(MEMBERS)? {
            parcels::each_name(record, |label, member| {
                *parcels::at(&mut sizes, label)? += 1;
                if as_sizes {
                    Ok(())
                } else {
                    rows::send(&mut task.out, (member, names.name(label)))
                }
            })?;
        }
        for (label, size) in names.nodes().zip(sizes).filter(|&(_, size)| as_sizes && size > 0) {
            top.offer(Entry { rank: !size, name: Ordered(names.name(label)), value: size })?;
        }
    }
    top.send(&mut task.out)
}

fn name_of(names: &Names, node: Node) -> Result<&[u8]> {
    anyhow::ensure!(names.nodes().contains(&node), "some names are missing");
    Ok(names.name(node))
}
