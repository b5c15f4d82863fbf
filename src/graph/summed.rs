//! Lists in which the weights of repeated edges are added up, to the same sum in any order.

use anyhow::Result;

use super::weights::WeightSum;
use super::{Csr, Lists, Names, Node};
use crate::base::error::shown;
use crate::base::{Sorter, scope};

const EDGES_AT_ONCE: usize = 1 << 14;

/// Sorts each list, merges its repeats, and lets `finish` change its weights. A target's repeats
/// may be more than memory holds.
pub fn summed(
    (names, lists): (&Names, &Lists),
    budget: usize,
    mut finish: impl FnMut(Node, &mut Vec<(Node, f64)>),
) -> Result<Lists> {
    let (mut all, mut made, mut held) = (Lists::growing(lists.room()), Csr::default(), 0);
    let (mut sorter, mut row, mut reader) = (Sorter::new(budget / 8), Vec::new(), lists.reader());
    let end = lists.nodes().end;
    for node in lists.nodes() {
        reader.pieces_of(node, node + 1..end, |piece| {
            let item = |(target, weight): (Node, f64)| {
                (u128::from(target) << 64 | u128::from(weight.to_bits())).to_be_bytes()
            };
            piece.edges().try_for_each(|edge| sorter.push(&item(edge)[4..]))
        })?;
        let mut open: Option<(Node, WeightSum)> = None;
        let mut close = |(target, sum): (Node, WeightSum)| {
            let what =
                || format!("between {} and {}", shown(names.name(node)), shown(names.name(target)));
            sum.finite(what).map(|weight| row.push((target, weight)))
        };
        sorter.drain(|item| {
            let (target, weight) = item.split_at(size_of::<Node>());
            let (target, weight) =
                (Node::from_be_bytes(target.try_into()?), f64::from_be_bytes(weight.try_into()?));
            open.take_if(|(last, _)| *last != target).map_or(Ok(()), &mut close)?;
            open.get_or_insert((target, WeightSum::default())).1.add(weight);
            Ok(())
        })?;
        open.map_or(Ok(()), close)?;
        finish(node, &mut row);
        held += 1 + row.len();
        made.push_row(row.drain(..));
        if held >= EDGES_AT_ONCE || node + 1 == end {
            scope::go_on()?;
            all.append(std::mem::take(&mut made))?;
            held = 0;
        }
    }
    Ok(all)
}
