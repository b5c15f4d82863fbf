//! Counts the edges among the members of a list.
//!
//! The members are marked in an array of all nodes, and then each member's own edges are checked
//! against the marks, without a branch.

use anyhow::Result;

use super::want::Want;
use crate::graph::edges::arcs;
use crate::graph::{Csr, Node, Row};

const LOOK_AHEAD: usize = 2;

/// One thread's counts of triangles or, if directed, of arcs between a node's neighbours.
pub struct Counter {
    want: Want,
    /// The length is a power of two, so that a mask can replace the bounds check.
    marks: Vec<u8>,
    /// Each node's count. Empty if only the total is wanted.
    pub credits: Vec<u64>,
}

impl Counter {
    pub fn new(want: Want, nodes: usize) -> Self {
        let size = nodes.next_power_of_two();
        let credits = vec![0; if want.is_per_node() { size } else { 0 }];
        Self { want, marks: vec![0; size], credits }
    }

    /// Counts the `edges` that lead from a member at or after `first` to any member. Credits the
    /// members, and returns the count for the list's owner.
    pub fn close(&mut self, edges: &Csr, list: Row, first: usize) -> u64 {
        self.mark(list);
        let (members, marks, credits) =
            (&list.targets[first..], &self.marks[..], &mut self.credits[..]);
        members.iter().for_each(|&member| edges.prefetch_row(member));
        let mut found = 0;
        for (at, &member) in members.iter().enumerate() {
            edges.prefetch_edges(members.get(at + LOOK_AHEAD).copied().unwrap_or(member));
            found += match self.want {
                Want::Total => count_marked(edges.targets(member), marks),
                want if want.is_directed() => credit_arcs(edges, member, marks, credits),
                _ => credit_triangles(edges, member, marks, credits),
            };
        }
        self.unmark(list.targets);
        found
    }

    /// Visits each pair of members that an edge joins.
    pub fn each(
        &mut self,
        edges: &Csr,
        members: &[Node],
        mut visit: impl FnMut([Node; 2]) -> Result<()>,
    ) -> Result<()> {
        self.mark(Row::new(members, &[]));
        for &member in members {
            let others = edges.targets(member).iter();
            let mut others = others.filter(|&&other| self.marks[other as usize] > 0);
            others.try_for_each(|&other| visit([member, other]))?;
        }
        self.unmark(members);
        Ok(())
    }

    fn mark(&mut self, list: Row) {
        list.edges()
            .for_each(|(member, directions)| self.marks[member as usize] = arcs(directions));
    }

    fn unmark(&mut self, members: &[Node]) {
        members.iter().for_each(|&member| self.marks[member as usize] = 0);
    }
}

/// Sums each node's count over all the counters.
pub fn credits(counters: impl Iterator<Item = Counter>) -> Vec<u64> {
    let sum = counters.map(|counter| counter.credits).reduce(|mut all, more| {
        all.iter_mut().zip(more).for_each(|(all, more)| *all += more);
        all
    });
    sum.unwrap_or_default()
}

#[inline]
fn count_marked(others: &[Node], marks: &[u8]) -> u64 {
    let Some(mask) = marks.len().checked_sub(1) else { return 0 };
    others.iter().map(|&other| u64::from(marks[other as usize & mask])).sum()
}

/// Credits the member and the third corner of each triangle, and returns the owner's credit. Few
/// edges close a triangle, so it gathers their marks into a word and visits only the set bits.
#[inline]
fn credit_triangles(edges: &Csr, member: Node, marks: &[u8], credits: &mut [u64]) -> u64 {
    let Some(mask) = marks.len().checked_sub(1) else { return 0 };
    let mut found = 0;
    for others in edges.targets(member).chunks(64) {
        let add_mark =
            |bits: u64, &other: &Node| 2 * bits + u64::from(marks[other as usize & mask]);
        let mut closing = others.iter().rfold(0, add_mark);
        while closing != 0 {
            credits[others[closing.trailing_zeros() as usize] as usize] += 1;
            closing &= closing - 1;
            found += 1;
        }
    }
    credits[member as usize] += found;
    found
}

/// Like [`credit_triangles`], but each corner is credited with the arcs of the opposite side.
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
