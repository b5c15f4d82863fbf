//! Each node's neighbours in either direction, merged from its stored targets and sources.
//!
//! Both lists are in order and have no repeats, so this is far quicker than sorting the edges.

use anyhow::Result;

use super::stored::Prepared;
use crate::base::workers;
use crate::graph::{Csr, Node, Side};

const EDGES_A_TURN: usize = 1 << 17;

pub fn lists(graph: &Prepared) -> Result<Csr> {
    let [out, into] = [Side::Out, Side::In].map(|side| graph.lists(side, false, Some(0)));
    let (out, into) = (out?, into?);
    let most = |node| out.degree(node) + into.degree(node);
    let (mut rows, mut neighbours) = (vec![0..0; out.len()], vec![0; 2 * graph.header().edges]);
    let (mut rows_left, mut room_left, mut end) = (&mut rows[..], &mut neighbours[..], 0);
    let turns = workers::cut(out.nodes(), most, EDGES_A_TURN).into_iter().map_while(|nodes| {
        let (start, size) = (end, nodes.clone().map(most).sum());
        end += size;
        Some((
            rows_left.split_off_mut(..nodes.len())?,
            room_left.split_off_mut(..size)?,
            start,
            nodes,
        ))
    });
    let mut readers = workers::hire(|| (out.reader(), into.reader()));
    workers::in_turns(&mut readers, turns, |(out, into), (rows, room, start, nodes)| {
        let mut used = 0;
        for (node, row) in nodes.clone().zip(rows) {
            let later = node + 1..nodes.end;
            let (targets, sources) = (out.row(node, later.clone())?, into.row(node, later)?);
            let length = unite(node, targets.targets, sources.targets, &mut room[used..]);
            *row = start + used..start + used + length;
            used += length;
        }
        Ok(())
    })?;
    Ok(Csr::with_rows(rows, neighbours))
}

/// Writes what is in either list, except the node itself, and returns how much that is.
#[inline]
fn unite(node: Node, first: &[Node], second: &[Node], union: &mut [Node]) -> usize {
    let (mut in_first, mut in_second, mut length) = (0, 0, 0);
    while let (Some(&one), Some(&other)) = (first.get(in_first), second.get(in_second)) {
        union[length] = one.min(other);
        length += usize::from(one.min(other) != node);
        in_first += usize::from(one <= other);
        in_second += usize::from(other <= one);
    }
    for &rest in first[in_first..].iter().chain(&second[in_second..]) {
        union[length] = rest;
        length += usize::from(rest != node);
    }
    length
}
