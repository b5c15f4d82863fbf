//! Collects the triangles of a graph that does not fit in one task.
//!
//! Counts are combined in a table and sent as `node⇥tally⇥triangles⇥degree` to the `sum` step.
//! Triangles to be listed go to [`pairs`], and the total goes to the `total` step.

use anyhow::Result;

use crate::algorithms::triangles::want::{Tally, Total, Want};
use crate::graph::Dictionary;
use crate::graph::id::{self, Pair};
use crate::steps::pairs::{self, THIRDS};
use crate::steps::top::Ranking;
use crate::stream::{Records, Task};
use crate::table::Schema;

const TALLY: &str = "tally";

pub struct Finds {
    want: Want,
    total: Total,
    names: Dictionary,
    tallies: Vec<Tally>,
    budget: usize,
}

impl Finds {
    pub fn new(want: Want, task: &Task) -> Self {
        Self {
            want,
            total: Total::default(),
            names: Dictionary::default(),
            tallies: Vec::new(),
            budget: task.resources.overflow_size() / 4,
        }
    }

    /// Notes a node and its edges, which some results need whether or not they are in triangles.
    pub fn list<'a>(
        &mut self,
        owner: &[u8],
        mut members: impl ExactSizeIterator<Item = &'a [u8]>,
        task: &mut Task,
    ) -> Result<()> {
        match self.want {
            Want::PerNode => self.add(owner, (0, 0), task),
            Want::Coefficients { .. } => {
                self.add(owner, (0, members.len() as u64), task)?;
                members.try_for_each(|member| self.add(member, (0, 1), task))
            }
            Want::CommonFriends => {
                members.try_for_each(|member| pairs::send(&mut task.out, Pair(owner, member), ""))
            }
            Want::Total | Want::List => Ok(()),
        }
    }

    pub fn triangle(&mut self, corners: [&[u8]; 3], task: &mut Task) -> Result<()> {
        match self.want {
            Want::Total => self.credit(&[], 1, task),
            Want::PerNode | Want::Coefficients { .. } => {
                corners.iter().try_for_each(|corner| self.credit(corner, 1, task))
            }
            Want::List | Want::CommonFriends => each_third(self.want, corners, |pair, third| {
                pairs::send(&mut task.out, pair, third)
            }),
        }
    }

    pub fn credit(&mut self, node: &[u8], found: u64, task: &mut Task) -> Result<()> {
        if self.want == Want::Total {
            self.total.amount += u128::from(found);
            return Ok(());
        }
        self.add(node, (found, 0), task)
    }

    fn add(&mut self, name: &[u8], (found, degree): Tally, task: &mut Task) -> Result<()> {
        let node = self.names.add(name) as usize;
        self.tallies.resize(self.names.len(), (0, 0));
        self.tallies[node] = (self.tallies[node].0 + found, self.tallies[node].1 + degree);
        if self.names.bytes() + size_of_val(self.tallies.as_slice()) > self.budget {
            self.flush(task)
        } else {
            Ok(())
        }
    }

    fn flush(&mut self, task: &mut Task) -> Result<()> {
        for (node, tally) in self.names.nodes().zip(self.tallies.drain(..)) {
            task.out.row((self.names.field(node), TALLY, tally))?;
        }
        self.names.clear();
        Ok(())
    }

    pub fn finish(mut self, task: &mut Task) -> Result<()> {
        if self.total.amount > 0 {
            self.total.send(&mut task.out)?;
        }
        self.flush(task)
    }

    /// Passes on the records that the step before `close` wrote for the step after it.
    pub fn pass_on(records: &mut Records, task: &mut Task) -> Result<()> {
        [TALLY, THIRDS].iter().try_for_each(|kind| records.pass_on(kind, &mut task.out))
    }
}

/// Visits each pair of ids that the triangle is listed under, with the third id.
fn each_third(
    want: Want,
    mut corners: [&[u8]; 3],
    mut visit: impl FnMut(Pair, &[u8]) -> Result<()>,
) -> Result<()> {
    corners.sort_unstable_by(|a, b| id::compare(a, b));
    let sides = if want == Want::List { 1 } else { 3 };
    (0..sides)
        .try_for_each(|at| visit(Pair(corners[at], corners[(at + 1) % 3]), corners[(at + 2) % 3]))
}

/// Turns each node's final tally into its row, or into its part of the average.
pub struct Verdicts<'a> {
    want: Want,
    total: Total,
    ranking: Ranking<'a>,
}

impl<'a> Verdicts<'a> {
    pub fn new(want: Want, shape: (&'a Schema, Option<usize>), task: &Task) -> Self {
        Self { want, total: Total::default(), ranking: Ranking::new(shape, task) }
    }

    pub fn add(&mut self, name: &[u8], tally: Tally, task: &mut Task) -> Result<()> {
        if self.want.is_one_row() {
            self.total.add_ratio(self.want.ratio(tally));
            return Ok(());
        }
        self.ranking.row(name, &[self.want.value(tally)], &mut task.out)
    }

    pub fn finish(self, task: &mut Task) -> Result<()> {
        if self.want.is_one_row() {
            self.total.send(&mut task.out)
        } else {
            self.ranking.finish(&mut task.out)
        }
    }
}

/// The reducer of `sum`.
pub fn sum(mut verdicts: Verdicts, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(name) = records.next_group()? {
        let mut tally: Tally = (0, 0);
        while let Some(mut record) = records.next_of(TALLY)? {
            tally = (
                tally.0.saturating_add(record.payload.take()?),
                tally.1.saturating_add(record.payload.take()?),
            );
        }
        verdicts.add(&name, tally, task)?;
    }
    verdicts.finish(task)
}
