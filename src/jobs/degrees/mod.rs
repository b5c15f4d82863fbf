//! `node⇥out⇥in`, `node⇥degree` without direction, or how many nodes have each degree.
//!
//! Repeated edges are one edge, so blocks send lists, `node⇥1-out⇥id…` and `node⇥2-in⇥id…`, and the
//! reducer counts their distinct ids. That shuffles the graph twice over. For a histogram, each
//! reducer counts its own nodes and a second step adds those counts up.

mod histogram;
mod weighted;

use anyhow::Result;
use clap::Args;

use self::histogram::Histogram;
use self::weighted::Degrees;
use crate::graph::{Block, Cost, Node, Repeats};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::job::{About, Job, READ, Stage, TOP, unknown_stage};
use crate::jobs::options::{self, EDGES};
use crate::steps::lists::{self, Merger};
use crate::steps::top::{self, Ranking};
use crate::steps::{plan, rows};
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
    /// Sum the weights instead, repeated edges adding up
    #[arg(long, conflicts_with_all = ["histogram", "plot"])]
    weighted: bool,
    /// Print the K highest, highest first (out + in if directed)
    #[arg(long, value_name = "K", value_parser = options::positive, conflicts_with_all = ["histogram", "plot"])]
    top: Option<usize>,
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
            None => rows::write_ranked(&names, self.top, task, |node| self.ranked(degrees(node))),
        }
    }

    fn ranked(&self, (out, into): (u64, u64)) -> (u64, Degrees<u64>) {
        (!(out + into), Degrees { out, into: (!self.graph.undirected).then_some(into) })
    }

    fn count(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let (mut merger, mut histogram) = (Merger::new(task), self.histogram());
        let mut ranking = Ranking::new(self.top, task);
        while let Some(node) = records.next_group()? {
            let out = merger.add_kind(records, lists::TARGETS)?.count()?;
            let into = merger.add_kind(records, lists::SOURCES)?.count()?;
            match &mut histogram {
                Some(histogram) => histogram.add(out + into, 1),
                None => ranking.row(&node, self.ranked((out, into)), &mut task.out)?,
            }
        }
        ranking.finish(&mut task.out)?;
        histogram.map_or(Ok(()), |histogram| histogram.send(&mut task.out))
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        let weights = if self.weighted { Weights::Signed } else { Weights::Ignored };
        Reading { expects_weights: self.weighted, ..self.graph.reading(weights) }
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("histogram", self.histogram().is_some())]
    }

    fn is_one_step(&self) -> bool {
        self.histogram().is_none() && self.top.is_none()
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
        if self.weighted {
            return weighted::read(&self.reading(), self.top, task);
        }
        let whole = plan::load_or_shuffle(self.reading(), Cost::LISTS, task, |block, task| {
            lists::send_neighbours(block, |_| (), !self.graph.undirected, task)
        })?;
        whole.map_or(Ok(()), |block| self.solve(block, task))
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ if self.weighted => {
                weighted::add_up(self.graph.undirected, self.top, records, task)
            }
            READ => self.count(records, task),
            TOP => top::print(self.top, records, task),
            Stage::Histogram => Histogram::gather(records)?.print(self.plot, &mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}
