//! Result rows in byte order: from a block that holds the graph, or through the `rows` step.
//!
//! Record: `ROW⇥row⇥`, the whole row as one compound field. Equal rows come out once.

use anyhow::Result;
use rayon::prelude::*;

use crate::graph::{Dictionary, Node};
use crate::stream::fields::{Joined, Parted};
use crate::stream::{Output, Put, Records, Task};

pub const ROW: &str = "row";

pub fn send(out: &mut Output, row: impl Put) -> Result<()> {
    out.row((Joined(row), ROW, ""))
}

/// The mapper of `rows`, which leaves behind whatever else the last step carried.
pub fn select(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(record) = records.any()? {
        if record.kind == ROW.as_bytes() {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

/// The reducer of `rows`.
pub fn print(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(row) = records.next_group()? {
        while records.next_of(ROW)?.is_some() {}
        task.out.row(Parted(&row))?;
    }
    Ok(())
}

/// How many slices of rows are made at a time, each with a scratch value of its own.
pub fn slots() -> usize {
    2 * rayon::current_num_threads()
}

/// Writes `node⇥value` for each node that has one, in byte order.
pub fn write_values<V: Put>(
    names: &Dictionary,
    task: &mut Task,
    value: impl Fn(Node) -> Option<V> + Sync,
) -> Result<()> {
    write(
        names,
        &names.in_byte_order(),
        task,
        |_| 2,
        |node, (), text| {
            if let Some(value) = value(node) {
                line((names.field(node), value), text);
            }
        },
    )
}

pub fn line(row: impl Put, text: &mut Vec<u8>) {
    row.put(text);
    text.push(b'\n');
}

/// Writes the text of each node in turn, made on all threads. `ids` says about how many ids a
/// node's text may hold, which keeps the text in hand small.
pub fn write<S: Default + Send>(
    names: &Dictionary,
    mut order: &[Node],
    task: &mut Task,
    ids: impl Fn(Node) -> usize,
    text_of: impl Fn(Node, &mut S, &mut Vec<u8>) + Sync,
) -> Result<()> {
    let id_bytes = names.lengths().max().unwrap_or(0) + 8;
    let slice_bytes = (task.budget / 32 / slots()).clamp(16 << 10, 1 << 20);
    let mut slots: Vec<(&[Node], S, Vec<u8>)> = (0..slots()).map(|_| Default::default()).collect();
    let mut made = vec![Vec::new(); slots.len()];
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
        let make = |(nodes, scratch, text): &mut (&[Node], S, Vec<u8>)| {
            text.clear();
            for (at, &node) in nodes.iter().enumerate() {
                names.prefetch(nodes.get(at + 8).copied().unwrap_or(node));
                text_of(node, scratch, text);
            }
        };
        // Writing waits for `sort`, so the next slices are made meanwhile.
        let (written, ()) = rayon::join(
            || put_all(&made, &mut task.out),
            || slots.par_iter_mut().with_max_len(1).for_each(make),
        );
        written?;
        slots.iter_mut().zip(&mut made).for_each(|((.., text), made)| std::mem::swap(text, made));
    }
    put_all(&made, &mut task.out)
}

fn put_all(texts: &[Vec<u8>], out: &mut Output) -> Result<()> {
    texts.iter().flat_map(|text| text.chunks(64 << 10)).try_for_each(|piece| out.put(piece))
}
