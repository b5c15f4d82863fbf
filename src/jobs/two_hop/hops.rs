//! Two hops from each node, for `two-hop` and `recommend`. Loops are ignored.
//!
//! In a block, a node's hops are counted in an array of all nodes. Beyond one, `join` brings
//! together the edges out of and into each node b, `b⇥1-out⇥c…` and `b⇥2-in⇥a…`. It sends b's list
//! to each a as `a⇥via⇥b⇥c…`, and to b itself as `b⇥via⇥⇥c…`. Then `gather` sorts what each a got.

use anyhow::Result;

use crate::graph::{Block, Cost, Csr, Dictionary, Node, Repeats};
use crate::jobs::job::{READ, Stage, WHOLE, unknown_stage};
use crate::output::lists::{self, Merger};
use crate::output::rows;
use crate::runtime::packs::{self, GraphJob, Shape};
use crate::stream::fields::{Joined, unjoin};
use crate::stream::{Records, Sorter, Spool, Task};

const VIA: &str = "via";

pub fn shape() -> Shape {
    Shape {
        cost: Cost { edge: 20, node: 48 + 24 * rows::slots() },
        has_all_rows: false,
        ..Shape::PLAIN
    }
}

pub fn lists_of(mut block: Block) -> (Dictionary, Csr) {
    block.edges.drop_loops();
    block.into_lists(Repeats::Drop)
}

pub fn paths_from(lists: &Csr, node: Node) -> usize {
    lists.targets(node).iter().map(|&between| lists.targets(between).len()).sum()
}

/// Counts one node's hops at a time.
#[derive(Default)]
pub struct Counter {
    counts: Vec<u32>,
    reached: Vec<Node>,
}

impl Counter {
    /// Each other node two hops away, with its number of go-betweens, in no order.
    pub fn count(
        &mut self,
        lists: &Csr,
        node: Node,
        exclude_direct: bool,
    ) -> impl Iterator<Item = (Node, u32)> {
        self.counts.resize(lists.len(), 0);
        self.reached.resize(lists.len() + 1, 0);
        let mut found = 0;
        for &between in lists.targets(node) {
            for &end in lists.targets(between) {
                let count = &mut self.counts[end as usize];
                self.reached[found] = end;
                found += usize::from(*count == 0);
                *count += 1;
            }
        }
        let excluded = if exclude_direct { lists.targets(node) } else { &[] };
        for &end in excluded.iter().chain([&node]) {
            self.counts[end as usize] = 0;
        }
        let counted = self.reached[..found]
            .iter()
            .map(|&end| (end, std::mem::take(&mut self.counts[end as usize])));
        counted.filter(|&(_, count)| count > 0)
    }
}

pub fn map(stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
    if stage != Stage::Join {
        return records.forward(&mut task.out);
    }
    packs::each_block(
        Shape { cost: lists::NEIGHBOURS_COST, ..Shape::PLAIN },
        records,
        task,
        |mut block, task| {
            block.edges.drop_loops();
            lists::send_neighbours(block, true, task)
        },
    )
}

/// Every reducer but that of `gather`.
pub fn reduce(
    job: &impl GraphJob,
    stage: Stage,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    match stage {
        READ => packs::plan(job, records, task),
        WHOLE => packs::whole(job, records, task),
        Stage::Join => join(records, task),
        _ => Err(unknown_stage()),
    }
}

fn join(records: &mut Records, task: &mut Task) -> Result<()> {
    let (mut merger, mut targets) = (Merger::new(task), Spool::new(task));
    while let Some(node) = records.next_group()? {
        merger.add_kind(records, lists::TARGETS)?.drain_into(&mut targets)?;
        if targets.len() == 0 {
            task.out.row((&node, VIA, ""))?;
        }
        targets.each_chunk(|chunk| task.out.row((&node, VIA, "", chunk)))?;
        merger.add_kind(records, lists::SOURCES)?.drain(|source| {
            targets.each_chunk(|chunk| task.out.row((source, VIA, &node, chunk)))
        })?;
    }
    Ok(())
}

/// For the reducer of `gather`.
pub struct Gatherer {
    paths: Sorter,
    betweens: Spool,
    exclude_direct: bool,
}

impl Gatherer {
    pub fn new(task: &Task, exclude_direct: bool) -> Self {
        Self { paths: Sorter::new(task.budget / 2), betweens: Spool::new(task), exclude_direct }
    }

    /// Visits each other node two hops from the group's node, in byte order, with its go-betweens.
    pub fn each_end(
        &mut self,
        node: &[u8],
        records: &mut Records,
        mut visit: impl FnMut(&[u8], &Spool) -> Result<()>,
    ) -> Result<()> {
        while let Some(mut record) = records.next_of(VIA)? {
            let between = record.payload.text();
            if self.exclude_direct || !between.is_empty() {
                record
                    .payload
                    .run()
                    .filter(|&end| end != node)
                    .try_for_each(|end| self.paths.push(Joined((end, between))))?;
            }
        }
        let (mut current, mut is_direct) = (Vec::new(), false);
        let mut close = |end: &[u8], betweens: &mut Spool| {
            if betweens.len() > 0 {
                visit(end, betweens)?;
            }
            betweens.clear();
            Ok(())
        };
        self.paths.drain(|path| {
            let (end, between) = unjoin(path);
            if end != current {
                close(&current, &mut self.betweens)?;
                end.clone_into(&mut current);
                // A direct edge has no go-between, so it sorts first.
                is_direct = between.is_empty();
            }
            if is_direct { Ok(()) } else { self.betweens.push(between) }
        })?;
        close(&current, &mut self.betweens)
    }
}
