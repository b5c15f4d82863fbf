//! Result rows in byte order: from a block that holds the graph, or through the `rows` step.
//!
//! Record: `ROW⇥row⇥`, the whole row as one compound field. Equal rows come out once.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::top::{Entry, Top};
use crate::base::fields::{Joined, Parted};
use crate::base::number::Padded;
use crate::base::scratch::pieces;
use crate::base::{Put, Scratch};
use crate::graph::id::Ordered;
use crate::graph::{Names, Node};
use crate::stream::{Output, Records, Task};

pub const ROW: &str = "row";

pub fn send(out: &mut Output, row: impl Put) -> Result<()> {
    out.row((Joined(row), ROW, ""))
}

/// Sends one member of the list that ends a row, for a list that may be too long for a record.
pub fn send_member(out: &mut Output, row: &[u8], place: u64, member: &[u8]) -> Result<()> {
    out.put((row, ROW))?;
    out.row((Padded(place), member))
}

/// The mapper of `rows`. It keeps the rows and drops the previous step's other records.
pub fn select(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(record) = records.any()? {
        if record.kind.starts_with(ROW.as_bytes()) {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

/// The reducer of `rows`.
pub fn print(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(row) = records.next_group()? {
        while records.next_of(ROW)?.is_some() {}
        task.out.put(Parted(&row))?;
        let mut joint = "\t";
        while let Some(mut member) = records.next()? {
            ensure!(member.kind.starts_with(ROW.as_bytes()), "this is no part of a row");
            task.out.put(std::mem::replace(&mut joint, ","))?;
            task.out.put(member.payload.text())?;
        }
        task.out.row("")?;
    }
    Ok(())
}

/// How many slices of rows are formatted at a time, each with its own scratch value.
pub fn slots() -> usize {
    2 * rayon::current_num_threads()
}

/// Writes `node⇥value` for each node that has one, in byte order.
pub fn write_values<V: Put>(
    names: &Names,
    task: &mut Task,
    value: impl Fn(Node) -> Option<V> + Sync,
) -> Result<()> {
    write(
        names,
        &names.in_byte_order(),
        task,
        |_| 2,
        || (),
        |node, (), text| {
            if let Some(value) = value(node) {
                text.line((names.field(node), value))?;
            }
            Ok(())
        },
    )
}

/// Writes `node⇥value` for every node, or for the `top` nodes of lowest rank, lowest first.
pub fn write_ranked<V: Put>(
    names: &Names,
    top: Option<usize>,
    task: &mut Task,
    ranked: impl Fn(Node) -> (u64, V) + Sync,
) -> Result<()> {
    let Some(count) = top else { return write_values(names, task, |node| Some(ranked(node).1)) };
    let mut top = Top::new(count, task);
    for (node, (rank, value)) in names.nodes().map(|node| (node, ranked(node))) {
        top.offer(Entry { rank, name: Ordered(names.name(node)), value })?;
    }
    top.print(&mut task.out)
}

/// Writes `node⇥label` for every node, or `label⇥nodes` with the largest first.
pub fn write_labels(names: &Names, labels: &[Node], as_sizes: bool, task: &mut Task) -> Result<()> {
    if !as_sizes {
        return write_values(names, task, |node| Some(names.field(labels[node as usize])));
    }
    let (mut sizes, mut top) = (vec![0_u32; names.len()], Top::new(usize::MAX, task));
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    for (label, size) in names.nodes().zip(sizes).filter(|&(_, size)| size > 0) {
        top.offer(Entry { rank: !u64::from(size), name: Ordered(names.name(label)), value: size })?;
    }
    top.print(&mut task.out)
}

/// One thread's formatted rows. A node's text can be of any size, so the excess spills to disk.
#[derive(Default)]
pub struct Text {
    spilled: Scratch<u8>,
    held: Vec<u8>,
    most_held: usize,
}

impl Text {
    /// Part of a line.
    #[inline]
    pub fn put(&mut self, value: impl Put) -> Result<()> {
        value.put(&mut self.held);
        if self.held.len() > self.most_held {
            self.spilled.append(&self.held)?;
            self.held.clear();
        }
        Ok(())
    }

    /// A whole line, or the end of one.
    #[inline]
    pub fn line(&mut self, row: impl Put) -> Result<()> {
        row.put(&mut self.held);
        self.put("\n")
    }

    fn move_to(&mut self, out: &mut Output) -> Result<()> {
        const PIECE: usize = 64 << 10;
        let mut bytes = Vec::new();
        for piece in pieces(0..self.spilled.len(), PIECE) {
            self.spilled.read(piece, &mut bytes)?;
            out.put(&bytes)?;
        }
        self.held.chunks(PIECE).try_for_each(|piece| out.put(piece))?;
        self.spilled.clear();
        self.held.clear();
        Ok(())
    }
}

/// Formats the nodes' text on all threads and writes it in order. `ids` estimates the number of ids
/// in a node's text, so that the threads get equal shares.
pub fn write<S: Send>(
    names: &Names,
    mut order: &[Node],
    task: &mut Task,
    mut ids: impl FnMut(Node) -> usize,
    scratch: impl Fn() -> S,
    text_of: impl Fn(Node, &mut S, &mut Text) -> Result<()> + Sync,
) -> Result<()> {
    let id_bytes = names.lengths().max().unwrap_or(0) + 8;
    let most_held = (task.budget / 16 / slots()).max(32 << 10);
    let slice_bytes = (most_held / 2).min(1 << 20);
    let text = |_| Text { most_held, ..Text::default() };
    let mut made: Vec<Text> = (0..slots()).map(text).collect();
    let mut slots: Vec<(&[Node], S, Text)> =
        (0..slots()).map(|slot| (&[][..], scratch(), text(slot))).collect();
    while !order.is_empty() {
        for (nodes, ..) in &mut slots {
            let mut bytes = 0_usize;
            let is_last = |&node: &Node| {
                bytes = bytes.saturating_add(ids(node).max(1).saturating_mul(id_bytes));
                bytes >= slice_bytes
            };
            (*nodes, order) =
                order.split_at(order.iter().position(is_last).map_or(order.len(), |last| last + 1));
        }
        let make = |(nodes, scratch, text): &mut (&[Node], S, Text)| {
            nodes.iter().enumerate().try_for_each(|(at, &node)| {
                names.prefetch(nodes.get(at + 8).copied().unwrap_or(node));
                text_of(node, scratch, text)
            })
        };
        // Writing can block on `sort`, so format the next slices at the same time.
        let (written, next_made) = rayon::join(
            || made.iter_mut().try_for_each(|text| text.move_to(&mut task.out)),
            || slots.par_iter_mut().with_max_len(1).try_for_each(make),
        );
        written.and(next_made)?;
        slots.iter_mut().zip(&mut made).for_each(|((.., text), made)| std::mem::swap(text, made));
    }
    made.iter_mut().try_for_each(|text| text.move_to(&mut task.out))
}
