//! Keeps the lines whose ends were both picked, by joining them with the picks twice.
//!
//! A node's group has `1-pick` once for each chain that picked it, and then `2-line⇥OTHER END⇥REST`.

use anyhow::Result;

use super::rows::{Cells, print_header};
use crate::algorithms::{Subgraph, checks};
use crate::base::fields::{Joined, Parted, unjoin};
use crate::base::{Fields, JOIN};
use crate::graph::id::ListKey;
use crate::graph::weights::WeightSum;
use crate::input::list_members;
use crate::steps::lines::{self, HEADER, LINES};
use crate::steps::luggage::{self, Luggage};
use crate::stream::{Counter, Output, Records, Task};

/// The kind of the luggage that names a picked node.
pub const PICKED: &str = "picked";
const PICK: &str = "1-pick";
const LINE: &str = "2-line";

/// The mapper of `sources`.
pub fn by_source(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(mut record) = records.any()? {
        if record.kind == PICKED.as_bytes() {
            task.out.row((record.payload.id()?, PICK, ""))?;
        } else if record.kind == LINES.as_bytes() {
            lines::each_line(record.payload, |[source, target], rest| {
                if target.is_empty() { Ok(()) } else { task.out.row((source, LINE, target, rest)) }
            })?;
        } else {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

pub struct Cutter<'a> {
    pub subgraph: &'a Subgraph,
    /// How many chains must have picked a node.
    pub parts: usize,
    pub has_rows: bool,
}

impl Cutter<'_> {
    /// Visits each picked node without a line, and then with the other end and the rest of each.
    fn each_kept(
        &self,
        records: &mut Records,
        task: &mut Task,
        visit: impl Fn(&[u8], Option<[&[u8]; 2]>, &mut Output) -> Result<()>,
    ) -> Result<()> {
        let only = checks::distinct(&self.subgraph.only);
        luggage::around(records, task, |records, task| {
            while let Some(node) = records.next_group()? {
                let mut picks = 0;
                while records.next_of(PICK)?.is_some() {
                    picks += 1;
                }
                let is_picked = picks == self.parts && (only.is_empty() || only.contains(&*node));
                if is_picked {
                    visit(&node, None, &mut task.out)?;
                }
                while let Some(mut record) = records.next_of(LINE)? {
                    if is_picked {
                        visit(
                            &node,
                            Some([record.payload.id()?, record.payload.text()]),
                            &mut task.out,
                        )?;
                    }
                }
            }
            Ok(())
        })
    }

    pub fn keep_sources(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        self.each_kept(records, task, |source, line, out| match line {
            Some([target, rest]) => out.row((target, LINE, source, rest)),
            None => (0..self.parts).try_for_each(|_| out.row((source, PICK, ""))),
        })
    }

    /// Writes `ROW⇥2-line⇥WEIGHT`, where the row lacks its weight if that is to be a sum.
    pub fn keep_targets(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let shows_weights = task.aggregate(Counter::Offered)? > 0 && !self.subgraph.sum;
        self.each_kept(records, task, |target, line, out| match line {
            None => Ok(()),
            Some([_, cells]) if self.has_rows => out.row((Cells(cells, JOIN), LINE, "")),
            Some([source, weight]) if shows_weights => {
                out.row((Joined((ListKey(source), ListKey(target), weight)), LINE, ""))
            }
            Some([source, weight]) => {
                out.row((Joined((ListKey(source), ListKey(target))), LINE, weight))
            }
        })
    }

    /// The reducer of `lines`.
    pub fn print(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(row) = records.next_group()? {
            if Luggage::is(&row) {
                while let Some(record) = records.next_of(HEADER)? {
                    lines::take_header(record.payload, &mut task.tally.header)?;
                }
                print_header(&task.tally.header, &mut task.out)?;
                continue;
            }
            let mut sum = WeightSum::default();
            while let Some(record) = records.next_of(LINE)? {
                if self.subgraph.sum {
                    sum.add(Fields(record.payload.0).take()?);
                } else {
                    task.out.row(Parted(&row))?;
                }
            }
            if self.subgraph.sum {
                let id = |key: &[u8]| {
                    list_members(key)
                        .next()
                        .filter(|_| key.starts_with(b"\""))
                        .unwrap_or(key.to_vec())
                };
                let (source, target) = unjoin(&row);
                task.out
                    .row((Parted(&row), self.subgraph.total(sum, [&id(source), &id(target)])?))?;
            }
        }
        Ok(())
    }
}
