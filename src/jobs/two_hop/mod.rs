//! `a⇥c`: each pair with a→b→c and a ≠ c, once.
//!
//! The steps are those of [`hops`]. The work, and at worst the result, is the sum over all nodes
//! of in-degree times out-degree. The rows stream.

pub mod hops;

use anyhow::Result;
use clap::Args;

use self::hops::{Gatherer, Hops};
use crate::base::Put;
use crate::graph::{Graph, Node};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, Stage};
use crate::jobs::options::EDGES;
use crate::steps::rows;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List the pairs of nodes that are two hops apart",
    input: EDGES,
    output: "a<TAB>c; with --count, <TAB>go-betweens too",
    example: "edges.tsv --count --exclude-direct",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// Add the number of nodes between the two
    #[arg(long)]
    count: bool,
    /// Drop pairs that an edge joins directly
    #[arg(long)]
    exclude_direct: bool,
    #[command(flatten)]
    graph: GraphOptions,
}

struct Row<P>(P, Option<u64>);

impl<P: Put> Put for Row<P> {
    fn put(&self, to: &mut Vec<u8>) {
        match self.1 {
            Some(count) => (&self.0, count).put(to),
            None => self.0.put(to),
        }
    }
}

impl Options {
    fn solve(&self, mut graph: Graph, task: &mut Task) -> Result<()> {
        let places = graph.names.reorder(&graph.names.in_byte_order());
        let (names, lists) = hops::lists_of(graph, &places)?;
        let (order, mut reader): (Vec<Node>, _) = (names.nodes().collect(), lists.reader());
        // A read error is ignored here, since it is reported when the rows are written.
        let ids = |node: Node| {
            let betweens = reader.row(node, node + 1..names.nodes().end).unwrap_or_default();
            betweens.targets.iter().map(|&between| 2 * lists.degree(between)).sum()
        };
        let scratch = || (Hops::new(&lists), Vec::new());
        rows::write(&names, &order, task, ids, scratch, |node, (hops, ends), text| {
            ends.clear();
            ends.extend(hops.count(node, self.exclude_direct)?.filter(|&(_, count)| count > 0));
            ends.sort_unstable();
            ends.iter().try_for_each(|&(end, count)| {
                text.line(Row(
                    (names.field(node), names.field(end)),
                    self.count.then_some(count.into()),
                ))
            })
        })
    }

    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut gatherer = Gatherer::new(task, self.exclude_direct);
        while let Some(node) = records.next_group()? {
            gatherer.each_end(&node, records, |end, betweens| {
                task.out.row(Row((&node, end), self.count.then_some(betweens.len())))
            })?;
        }
        Ok(())
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn columns(&self) -> Option<&'static str> {
        Some(if self.count { "a,c,go-betweens" } else { "a,c" })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        hops::read(self.reading(), &|graph, task| self.solve(graph, task), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        hops::map(stage, records, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Gather => self.gather(records, task),
            _ => hops::reduce(stage, &|graph, task| self.solve(graph, task), records, task),
        }
    }
}
