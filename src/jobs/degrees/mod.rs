//! `node⇥out⇥in`, `node⇥degree` without direction, or how many nodes have each degree.
//!
//! Repeated edges are one edge, so blocks send lists, `node⇥1-out⇥id…` and `node⇥2-in⇥id…`, and the
//! reducer counts their distinct ids. That shuffles the graph twice over. For a histogram, each
//! reducer counts its own nodes and a second step adds those counts up.

mod histogram;

use anyhow::Result;
use clap::Args;

use self::histogram::Histogram;
use crate::graph::{Block, Cost, Node, Repeats};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, READ, Stage, unknown_stage};
use crate::jobs::options::EDGES;
use crate::output::lists::{self, Merger};
use crate::output::rows;
use crate::runtime::plan;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Count each node's neighbours, or the nodes of each degree",
    input: EDGES,
    output: "node<TAB>out<TAB>in; node<TAB>degree with --undirected; degree<TAB>nodes with --histogram",
    example: "edges.tsv --histogram",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// Print how many nodes have each degree (out + in if directed)
    #[arg(long)]
    histogram: bool,
    /// Draw that histogram, in log bins
    #[arg(long)]
    plot: bool,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn histogram(&self) -> Option<Histogram> {
        (self.histogram || self.plot).then(Histogram::default)
    }

    fn solve(&self, block: Block, task: &mut Task) -> Result<()> {
        let (names, targets) =
            block.into_graph(task.budget)?.into_lists(Repeats::DropUnsorted, |_| ())?;
        let in_degrees =
            if self.graph.undirected { vec![0; names.len()] } else { targets.in_degrees()? };
        let degrees =
            |node: Node| (targets.degree(node) as u64, u64::from(in_degrees[node as usize]));
        match self.histogram() {
            Some(mut histogram) => {
                names.nodes().map(degrees).for_each(|(out, into)| histogram.add(out + into, 1));
                histogram.print(self.plot, &mut task.out)
            }
            None if self.graph.undirected => {
                rows::write_values(&names, task, |node| Some(degrees(node).0))
            }
            None => rows::write_values(&names, task, |node| Some(degrees(node))),
        }
    }

    fn count(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let (mut merger, mut histogram) = (Merger::new(task), self.histogram());
        while let Some(node) = records.next_group()? {
            let out = merger.add_kind(records, lists::TARGETS)?.count()?;
            let into = merger.add_kind(records, lists::SOURCES)?.count()?;
            match &mut histogram {
                Some(histogram) => histogram.add(out + into, 1),
                None if self.graph.undirected => task.out.row((node, out))?,
                None => task.out.row((node, out, into))?,
            }
        }
        histogram.map_or(Ok(()), |histogram| histogram.send(&mut task.out))
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("histogram", self.histogram().is_some())]
    }

    fn columns(&self) -> Option<&'static str> {
        Some(match (self.histogram, self.graph.undirected) {
            _ if self.plot => return None,
            (true, _) => "degree,nodes",
            (_, true) => "node,degree",
            _ => "node,out,in",
        })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let whole = plan::load_or_shuffle(self.reading(), Cost::LISTS, task, |block, task| {
            lists::send_neighbours(block, |_| (), !self.graph.undirected, task)
        })?;
        whole.map_or(Ok(()), |block| self.solve(block, task))
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => self.count(records, task),
            Stage::Histogram => Histogram::gather(records)?.print(self.plot, &mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}
