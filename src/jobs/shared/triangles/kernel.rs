//! Counts the edges among the members of each list.
//!
//! The members are marked in an array of all nodes, and then each member's own edges are checked
//! against the marks, without a branch.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use rayon::prelude::*;

use super::Want;
use crate::graph::block::arcs;
use crate::graph::{Csr, Node};

const LISTS_A_TURN: usize = 64;

/// Triangles, or where direction counts, arcs between a node's neighbours.
#[derive(Default)]
pub struct Counts {
    /// At the owner of each list that has any.
    pub of_lists: Vec<(Node, u64)>,
    /// At the other two corners. Empty if only the total is wanted.
    pub of_members: Vec<u64>,
}

pub fn count(want: Want, edges: &Csr, lists: &Csr) -> Counts {
    let next = AtomicUsize::new(0);
    let work = |_| {
        let mut marks = vec![0_u8; edges.len()];
        let mut counts = Counts {
            of_lists: Vec::new(),
            of_members: vec![0; if want == Want::Total { 0 } else { edges.len() }],
        };
        loop {
            let first = next.fetch_add(LISTS_A_TURN, Ordering::Relaxed);
            if first >= lists.len() {
                return counts;
            }
            for list in first as Node..lists.len().min(first + LISTS_A_TURN) as Node {
                lists
                    .edges(list)
                    .for_each(|(member, directions)| marks[member as usize] = arcs(directions));
                let closed = |&member: &Node| match want {
                    Want::Total => edges
                        .targets(member)
                        .iter()
                        .map(|&other| u64::from(marks[other as usize]))
                        .sum(),
                    _ if want.is_directed() => {
                        credit_arcs(edges, member, &marks, &mut counts.of_members)
                    }
                    _ => credit_triangles(edges, member, &marks, &mut counts.of_members),
                };
                let found: u64 = lists.targets(list).iter().map(closed).sum();
                counts.of_lists.extend((found > 0).then_some((list, found)));
                lists.targets(list).iter().for_each(|&member| marks[member as usize] = 0);
            }
        }
    };
    let threads = (lists.len() / LISTS_A_TURN).clamp(1, rayon::current_num_threads());
    let merged = (0..threads).into_par_iter().map(work).reduce_with(|mut all, more| {
        all.of_lists.extend(more.of_lists);
        all.of_members.iter_mut().zip(more.of_members).for_each(|(all, more)| *all += more);
        all
    });
    merged.unwrap_or_default()
}

/// Credits the member and the third corner of each triangle, and returns the owner's credit.
#[inline]
fn credit_triangles(edges: &Csr, member: Node, marks: &[u8], credits: &mut [u64]) -> u64 {
    let (mut found, credits) = (0, &mut credits[..marks.len()]);
    for &other in edges.targets(member) {
        let closes = u64::from(marks[other as usize]);
        credits[other as usize] += closes;
        found += closes;
    }
    credits[member as usize] += found;
    found
}

/// Likewise, but each corner gets the arcs of the side that faces it.
fn credit_arcs(edges: &Csr, member: Node, marks: &[u8], credits: &mut [u64]) -> u64 {
    let (mut of_owner, mut of_member) = (0, 0);
    for (other, directions) in edges.edges(member) {
        let closes = marks[other as usize].min(1);
        credits[other as usize] += u64::from(closes * marks[member as usize]);
        of_member += u64::from(marks[other as usize]);
        of_owner += u64::from(closes * arcs(directions));
    }
    credits[member as usize] += of_member;
    of_owner
}

/// Visits each list and two of its members that an edge joins.
pub fn each(
    edges: &Csr,
    lists: &Csr,
    mut visit: impl FnMut(Node, [Node; 2]) -> Result<()>,
) -> Result<()> {
    let mut marked_for = vec![Node::MAX; edges.len()];
    for list in lists.nodes() {
        lists.targets(list).iter().for_each(|&member| marked_for[member as usize] = list);
        for &member in lists.targets(list) {
            let mut others =
                edges.targets(member).iter().filter(|&&other| marked_for[other as usize] == list);
            others.try_for_each(|&other| visit(list, [member, other]))?;
        }
    }
    Ok(())
}
