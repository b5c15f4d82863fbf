//! `a⇥c`: each pair with a→b→c and a ≠ c, once.
//!
//! The steps are those of [`hops`]. The work, and at worst the result, is the sum over all nodes
//! of in-degree times out-degree. The rows stream.

pub mod hops;

use anyhow::Result;
use clap::Args;

use self::hops::{Counter, Gatherer};
use crate::graph::{Block, Node};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, Stage};
use crate::jobs::options::EDGES;
use crate::output::rows;
use crate::runtime::packs::{self, Feed, GraphJob, Shape};
use crate::stream::{Put, Records, Task};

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

impl GraphJob for Options {
    type Held = Block;

    fn shape(&self) -> Shape {
        hops::shape()
    }

    fn solve(&self, mut graph: Block, task: &mut Task) -> Result<()> {
        graph.reorder(&graph.names.in_byte_order());
        let (names, lists) = hops::lists_of(graph);
        let order: Vec<Node> = names.nodes().collect();
        let ids = |node| 2 * hops::paths_from(&lists, node);
        rows::write(
            &names,
            &order,
            task,
            ids,
            |node, (counter, ends): &mut (Counter, Vec<_>), text| {
                ends.clear();
                ends.extend(counter.count(&lists, node, self.exclude_direct));
                ends.sort_unstable();
                ends.iter().try_for_each(|&(end, count)| {
                    text.line(Row(
                        (names.field(node), names.field(end)),
                        self.count.then_some(count.into()),
                    ))
                })
            },
        )
    }
}

impl Options {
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

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(self, Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        hops::map(stage, records, task)
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Gather => self.gather(records, task),
            _ => hops::reduce(self, stage, records, task),
        }
    }
}
