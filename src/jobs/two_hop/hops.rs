//! Two hops from each node, for `two-hop` and `recommend`. Loops are ignored.
//!
//! If one task holds the graph, it counts each node's paths in an array indexed by node. Otherwise
//! `join` brings together the edges out of and into each node b, `b⇥1-out⇥c…` and `b⇥2-in⇥a…`. It
//! sends b's list to each a as `a⇥via⇥b⇥c…`, and to b itself as `b⇥via⇥⇥c…`. Then `gather` sorts
//! what each a received.

use std::iter;

use anyhow::Result;

use crate::base::Sorter;
use crate::base::fields::{Joined, unjoin};
use crate::graph::{Block, Cost, Edges, Graph, Lists, Names, Node, Reader, Repeats};
use crate::input::Reading;
use crate::jobs::job::{READ, Stage, WHOLE, unknown_stage};
use crate::steps::lists::{self, Merger};
use crate::steps::packs::{self, Packs};
use crate::steps::plan::{self, Feed};
use crate::steps::rows;
use crate::stream::{Counter, Records, Spool, Task};

const VIA: &str = "via";

/// Each slice of rows being formatted needs a [`Hops`], and room to sort its results.
fn cost() -> Cost {
    Cost::LISTS.and_for_each_node(rows::slots() * 2 * size_of::<(Node, u32)>())
}

/// Builds the lists of a graph whose names were reordered. `places` has each node's new number.
pub fn lists_of(graph: Graph, places: &[Node]) -> Result<(Names, Lists)> {
    graph.into_lists(Repeats::Drop, |edges| {
        edges.drop_loops();
        edges.renumber(places);
    })
}

/// Counts the two-hop paths from one node at a time.
pub struct Hops<'a> {
    lists: &'a Lists,
    pub first: Reader<'a>,
    pub second: Reader<'a>,
    counts: Vec<u32>,
    reached: Vec<Node>,
}

impl<'a> Hops<'a> {
    pub fn new(lists: &'a Lists) -> Self {
        let (counts, reached) = (vec![0; lists.len()], vec![0; lists.len() + 1]);
        Self { lists, first: lists.reader(), second: lists.reader(), counts, reached }
    }

    /// Each other node two hops away, with its number of go-betweens, in no order. Further nodes
    /// may come with a count of 0.
    pub fn count(
        &mut self,
        node: Node,
        exclude_direct: bool,
    ) -> Result<impl Iterator<Item = (Node, u32)>> {
        let Self { lists, first, second, counts, reached } = self;
        let (betweens, mut found) = (first.row(node, iter::empty())?.targets, 0);
        // With more paths than nodes, it is quicker to look at every count afterwards.
        let is_dense = betweens.iter().map(|&b| lists.degree(b)).sum::<usize>() > counts.len();
        second.each_row(betweens.iter().copied(), |_, row| {
            if is_dense {
                row.targets.iter().for_each(|&end| counts[end as usize] += 1);
                return Ok(());
            }
            for &end in row.targets {
                let count = &mut counts[end as usize];
                reached[found] = end;
                found += usize::from(*count == 0);
                *count += 1;
            }
            Ok(())
        })?;
        if is_dense {
            reached.iter_mut().zip(lists.nodes()).for_each(|(place, end)| *place = end);
            found = counts.len();
        }
        let excluded = if exclude_direct { betweens } else { &[] };
        for &end in excluded.iter().chain([&node]) {
            counts[end as usize] = 0;
        }
        Ok(reached[..found].iter().map(|&end| (end, std::mem::take(&mut counts[end as usize]))))
    }
}

/// Writes the result for a graph that one task holds.
pub type Solve<'a> = &'a dyn Fn(Graph, &mut Task) -> Result<()>;

pub fn read(reading: Reading, solve: Solve, task: &mut Task) -> Result<()> {
    let whole = packs::read(reading, cost(), task, |_, _| ())?;
    whole.map_or(Ok(()), |block| solve(block.into_graph(task.budget)?, task))
}

pub fn map(stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
    if stage != Stage::Join {
        return records.forward(&mut task.out);
    }
    let send = |block: &mut Block, task: &mut Task| {
        lists::send_neighbours(block.take(), Edges::drop_loops, true, task)
    };
    let mut block = Block::new(Cost::LISTS);
    Packs(records).pour(task, &mut block, send)?;
    send(&mut block, task)
}

/// Every reducer but that of `gather`.
#[inline(always)]
pub fn reduce(stage: Stage, solve: Solve, records: &mut Records, task: &mut Task) -> Result<()> {
    match stage {
        READ => {
            while let Some(group) = records.next_group()? {
                packs::pass_on(&group, cost(), records, task)?;
            }
            Ok(())
        }
        WHOLE => {
            let block: Block = plan::gather(Packs(records), cost(), task)?;
            task.counters.add(Counter::Answered, 1);
            solve(block.into_graph(task.budget)?, task)
        }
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

/// Groups a node's two-hop paths by their end, in the reducer of `gather`.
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
