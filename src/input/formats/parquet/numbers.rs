//! Hands on the first row groups of a file as columns of numbers, without making text of them.
//!
//! It stops at the first group that has anything but small whole numbers, or that is too large for
//! the budget. The file's [`Text`](super::text::Text) goes on from there.

use std::collections::VecDeque;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::group::{Group, Groups, Projection};
use super::integers::Decoder;
use crate::base::scratch::pieces;
use crate::base::workers;

/// Each holds a column of a row group, so more would only ask for more of the budget.
const MOST_DECODERS: usize = 8;

/// Some rows, as the sources, the targets and, if there are any, the weights.
pub type Columns<'a> = Vec<&'a [u32]>;

/// The columns of a row group.
type Decoded = Vec<Vec<u32>>;

pub struct Numbers {
    ahead: Ahead,
    ready: VecDeque<Decoded>,
    /// How many rows of the first ready group have been handed on.
    taken: usize,
}

impl Numbers {
    pub(super) fn new(groups: Groups, projection: Arc<Projection>) -> Self {
        let mut decoders = workers::hire(Decoder::default);
        decoders.truncate(MOST_DECODERS);
        let ahead = Ahead { groups, projection, decoders, spare: Vec::new(), has_stopped: false };
        Self { ahead, ready: VecDeque::new(), taken: 0 }
    }

    /// Gives `take` up to `count` slices of at most `size` rows, and meanwhile decodes the next.
    /// Returns how many rows it gave, which is zero once there are no more.
    pub fn next(
        &mut self,
        count: usize,
        size: usize,
        take: impl FnOnce(&[Columns]) + Send,
    ) -> usize {
        if self.ready.is_empty() {
            self.ready.extend(self.ahead.decode(1, count));
        }
        let slices = self.ready.iter().enumerate().flat_map(|(at, group)| {
            let rows = if at == 0 { self.taken } else { 0 }..group[0].len();
            pieces(rows, size)
                .map(|rows| group.iter().map(|column| &column[rows.clone()]).collect())
        });
        let slices: Vec<Columns> = slices.take(count).collect();
        let rows = slices.iter().map(|columns| columns[0].len()).sum();
        self.taken += rows;
        let mut finished = 0;
        while let Some(group) =
            self.ready.get(finished).filter(|group| group[0].len() <= self.taken)
        {
            (self.taken, finished) = (self.taken - group[0].len(), finished + 1);
        }
        let left = self.ready.range(finished..);
        let (groups_left, rows_left) =
            (left.len(), left.map(|group| group[0].len()).sum::<usize>() - self.taken);
        let (wanted, most_groups) =
            ((count * size).saturating_sub(rows_left), count.saturating_sub(groups_left));
        let (decoded, ()) =
            rayon::join(|| self.ahead.decode(wanted, most_groups), || take(&slices));
        self.ahead.spare.extend(self.ready.drain(..finished).flatten());
        self.ready.extend(decoded);
        rows
    }
}

/// The groups that are still to be decoded.
struct Ahead {
    groups: Groups,
    projection: Arc<Projection>,
    decoders: Vec<Decoder>,
    spare: Vec<Vec<u32>>,
    has_stopped: bool,
}

impl Ahead {
    /// Decodes the next groups, of which none is empty. It gives none once it has had to stop.
    fn decode(&mut self, rows: usize, most_groups: usize) -> Vec<Decoded> {
        let groups = self.take_groups(rows, most_groups);
        let mut column = |rows: usize| {
            let mut values = self.spare.pop().unwrap_or_default();
            values.resize(rows, 0);
            values.shrink_to(4 * rows);
            values
        };
        let leaves = &self.projection.leaves;
        let columns_of = |group: &Group| leaves.iter().map(|_| column(group.rows())).collect();
        let mut decoded: Vec<Decoded> = groups.iter().map(columns_of).collect();
        let turns = groups.iter().zip(&mut decoded).flat_map(|(group, columns)| {
            leaves.iter().zip(columns).map(move |(leaf, values)| (group, leaf, values))
        });
        let outcome =
            workers::in_turns(&mut self.decoders, turns, |decoder, (group, leaf, values)| {
                decoder
                    .decode(&self.projection.file, group.column(leaf), values)
                    .context("not small")
            });
        if outcome.is_err() {
            groups.into_iter().rev().for_each(|group| self.stop_at(Ok(group)));
            decoded.clear();
        }
        decoded
    }

    /// Groups with so many rows, and if it takes any, with a column for each decoder. It takes
    /// fewer if they fill their share of the budget.
    fn take_groups(&mut self, mut rows: usize, most_groups: usize) -> Vec<Group> {
        let (columns, decoders) = (self.projection.leaves.len(), self.decoders.len());
        let (mut groups, mut room) = (Vec::new(), self.projection.budget / 8);
        let share = room / decoders;
        while !self.has_stopped && groups.len() < most_groups && room >= share {
            if rows == 0 && !(1..decoders).contains(&(groups.len() * columns)) {
                break;
            }
            let Some(group) = self.groups.next() else { break };
            let bytes = group.as_ref().ok().and_then(|group| self.bytes_for(group));
            match (group, bytes) {
                (Ok(group), Some(bytes)) if bytes <= share => {
                    (rows, room) = (rows.saturating_sub(group.rows()), room - bytes);
                    groups.push(group);
                }
                (other, _) => self.stop_at(other),
            }
        }
        groups
    }

    /// The memory that it takes to decode the group, if it has whole numbers.
    fn bytes_for(&self, group: &Group) -> Option<usize> {
        let leaves = &self.projection.leaves;
        let decoded = group.rows().checked_mul(leaves.len() * size_of::<u32>())?;
        let has_numbers = decoded > 0 && leaves.iter().all(|leaf| group.has_whole_numbers(leaf));
        group.bytes(leaves).checked_add(decoded).filter(|_| has_numbers)
    }

    fn stop_at(&mut self, group: Result<Group>) {
        self.groups.put_back(group);
        self.has_stopped = true;
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::Read;

    use crate::graph::Wants;
    use crate::input::Reading;
    use crate::input::files::head::Preamble;

    /// `tests/fixtures/make_parquet.py` has the rows.
    #[test]
    fn rows_that_are_taken_as_numbers_are_not_in_the_text() {
        for writer in ["pyarrow", "duckdb"] {
            let path =
                format!("{}/tests/fixtures/{writer}-groups.parquet", env!("CARGO_MANIFEST_DIR"));
            let reading = Reading::graph(Default::default(), Wants::DIRECTED).unwrap();
            let (file, preamble) = (File::open(path).unwrap(), &mut Preamble::default());
            let (_, mut text, numbers) =
                super::super::open(file, 1 << 30, &reading, preamble).unwrap();
            let (mut numbers, mut edges) = (numbers.unwrap(), Vec::new());
            let mut take = |slices: &[super::Columns]| {
                edges.extend(
                    slices
                        .iter()
                        .flat_map(|ends| ends[0].iter().zip(ends[1]))
                        .map(|(&a, &b)| [a, b]),
                );
            };
            while numbers.next(3, 100, &mut take) > 0 {}
            edges.sort_unstable();
            edges.dedup();
            assert_eq!((edges, text.read(&mut [0]).unwrap()), (vec![[0, 9], [1, 9], [2, 9]], 0));
        }
    }
}
