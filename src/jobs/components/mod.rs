//! `node⇥label`: connected components, each labelled with its first id.
//!
//! A mapper runs union-find and stores no edges, so a graph fits when its nodes do. A full block is
//! sent on as a spanning forest. If the forests do not fit one task either, a vertex program gives
//! every node the lowest label that it receives. A node also sends its new label to its old one,
//! and asks its label for that node's label. This is the hooking and shortcutting of Shiloach and
//! Vishkin (1982), which needs only a logarithmic number of supersteps on a long path.

mod forest;

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use self::forest::Forest;
use super::job::{About, Job, Stage, WHOLE};
use super::options::{EDGES, LabelOptions};
use crate::graph::Cost;
use crate::input::{GraphOptions, Reading};
use crate::runtime::program::{
    Answer, Context, Direction, Id, Next, Program, Schedule, Superstep, Vertex,
};
use crate::steps;
use crate::steps::rows;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Label connected components, direction ignored",
    input: EDGES,
    output: "node<TAB>label, the label being the component's first id; label<TAB>nodes with --sizes",
    example: "edges.tsv",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    graph: GraphOptions,
}

impl Options {
    fn solve(&self, mut forest: Forest, task: &mut Task) -> Result<()> {
        let (names, labels) = forest.take_labels();
        rows::write_labels(&names.into_names(), &labels, self.labels.sizes, task)
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        self.labels.flags()
    }

    fn columns(&self) -> Option<&'static str> {
        self.labels.columns()
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::hold_or_send(&LowestLabel(self.labels), self.reading(), task)?
            .map_or(Ok(()), |forest| self.solve(forest, task))
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => self.solve(steps::gather(&LowestLabel(self.labels), records, task)?, task),
            _ => steps::reduce(&LowestLabel(self.labels), stage.of_runtime()?, records, task),
        }
    }
}

struct LowestLabel(LabelOptions);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Label(Id);

impl Default for Label {
    fn default() -> Self {
        Self(Id::MAX)
    }
}

impl Program for LowestLabel {
    type State = Label;
    type Message = Label;
    /// Whether any label changed.
    type Totals = bool;
    type Global = ();
    type Value = &'static str;

    const SCHEDULE: Schedule = Schedule::Frontier;
    const DIRECTION: Direction = Direction::Either;

    fn compares_ids(&self) -> bool {
        true
    }

    fn cost(&self) -> Cost {
        Forest::COST
    }

    fn init(&self, vertex: Vertex) -> Label {
        Label(vertex.id)
    }

    fn compute(&self, context: &mut Context<Self>, label: &mut Label, heard: Label) -> Label {
        let old = std::mem::replace(label, heard.min(*label));
        if *label < old && old.0 != context.id {
            context.send_to(old.0, *label);
        }
        if label.0 != context.id {
            context.ask(label.0);
        }
        let is_news = *label < old || context.superstep == 0;
        context.count(is_news);
        if is_news { *label } else { Label::default() }
    }

    fn combine(a: Label, b: Label) -> Label {
        a.min(b)
    }

    /// A node that is its own label sends no reply, since the asker already has that label.
    fn reply(id: Id, label: &Label) -> Label {
        if label.0 == id { Label::default() } else { *label }
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, (): &mut (), done: Superstep<bool>) -> Result<Next> {
        Ok(if done.totals { Next::WakeAll } else { Next::Halt })
    }

    fn answer(&self, (): &(), _: &[u8], label: &Label) -> Result<Answer<Self::Value>> {
        Ok(Answer::Label(label.0))
    }

    fn prints_sizes(&self) -> bool {
        self.0.sizes
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_program_labels_two_paths_and_a_loop_under_every_plan() {
        let edges = [[5, 9], [9, 2], [2, 7], [7, 10], [8, 6], [3, 8], [4, 4]];
        assert_eq!(
            crate::steps::in_process::rows(
                &super::LowestLabel(super::LabelOptions { sizes: false }),
                &edges
            ),
            "10\t2\n2\t2\n3\t3\n4\t4\n5\t2\n6\t3\n7\t2\n8\t3\n9\t2\n"
        );
    }
}
