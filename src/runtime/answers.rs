//! Prints the result of a program that ran in one task.

use std::iter::successors;

use anyhow::Result;

use super::program::{Answer, Id, Program, Visit};
use crate::graph::id::Ordered;
use crate::graph::{Names, Node};
use crate::steps::lists::Lister;
use crate::steps::rows;
use crate::steps::top::{Entry, Top};
use crate::stream::Task;

/// `visits` holds the earlier visits, which the states no longer store but paths may need.
pub fn print<P: Program>(
    program: &P,
    names: &Names,
    (global, states): (&P::Global, &[P::State]),
    mut visits: Vec<(Id, Visit)>,
    task: &mut Task,
) -> Result<()> {
    let answer = |node: Node| program.answer(global, names.name(node), &states[node as usize]);
    if let Some(row) = program.summary(global) {
        return task.out.row(row);
    }
    if let Some(count) = program.top() {
        let mut top = Top::new(count, task);
        for node in names.nodes() {
            if let Answer::Ranked(rank, value) = answer(node)? {
                top.offer(Entry { rank, name: Ordered(names.name(node)), value })?;
            }
        }
        return top.print(&mut task.out);
    }

    if program.prints_sizes() {
        let label =
            |node| Ok(if let Answer::Label(label) = answer(node)? { label as Node } else { node });
        let labels: Vec<Node> = names.nodes().map(label).collect::<Result<_>>()?;
        return rows::write_labels(names, &labels, true, task);
    }

    visits.sort_unstable();
    let last_visit = |node: Id| Some((node, program.visit(global, &states[node as usize])?));
    let before = |&(_, Visit { hops, from }): &(Id, Visit)| {
        let hops = hops.checked_sub(1)?;
        last_visit(from).filter(|(_, visit)| visit.hops == hops).or_else(|| {
            let at =
                visits.binary_search_by_key(&(from, hops), |(node, visit)| (*node, visit.hops));
            Some(visits[at.ok()?])
        })
    };
    let ids = |node: Node| 2 + last_visit(node.into()).map_or(0, |(_, visit)| visit.hops as usize);
    let lister = Lister::new(names);
    rows::write(names, &names.in_byte_order(), task, ids, Vec::new, |node, path, text| {
        let name = names.field(node);
        match answer(node)? {
            Answer::NoRow => Ok(()),
            Answer::Value(value) | Answer::Ranked(_, value) => text.line((name, value)),
            Answer::Label(label) => text.line((name, names.field(label as Node))),
            Answer::Path(value) => {
                path.clear();
                path.extend(successors(last_visit(node.into()), before).map(|(on, _)| on as Node));
                path.reverse();
                lister.line((name, value), path, text)
            }
        }
    })
}
