//! `node⇥label`: connected components, each labelled with its first id.
//!
//! One task runs union-find, and stores no edges. In rounds, a vertex program gives every node the
//! lowest label that it receives.
//!
//! A node also sends its new label to its old one,
//! and asks its label for that node's label. This is the hooking and shortcutting of Shiloach and
//! Vishkin (1982), which needs only a logarithmic number of supersteps on a long path.

pub mod forest;
pub mod shared_forest;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use self::forest::Forest;
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::{Error, Resources};
use crate::graph::prepared::Selection;
use crate::graph::{Cost, Repeats, Side, Subject, View, Wants};
use crate::runtime::{Context, Id, Needs, Next, Program, Replying, Schedule, Superstep, Vertex};
use crate::table::{Results, Schema};

parameters! {
    /// Labels connected components with their first ids, in the columns `node` and `label`.
    pub struct Components {
        /// Give each label with its number of nodes, largest first.
        sizes: bool,
        /// Leave out the groups of fewer nodes.
        min_size: Option<u64> => "N",
    }
}

impl Algorithm for Components {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Label connected components, direction ignored",
        input: EDGES,
        output: "node<TAB>label, the label being the component's first id; label<TAB>nodes with --sizes",
        example: "edges.tsv",
    };
    const MAY_BE_RANKED: bool = true;

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::labels(self.sizes, self.min_size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&LowestLabel, &|(), label, row| {
            row.label(label.0);
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        Forest::COST
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        if let Some(selection) = graph.prepared().and_then(Selection::in_place) {
            let lists = selection.view(View::new(Side::Out, Repeats::Keep))?;
            let (names, labels) = rayon::join(
                || selection.graph.names(),
                || shared_forest::labels(&lists, |_, target| Some(target)),
            );
            return results.labels(&names?, &labels?);
        }
        let (mut forest, nodes) = (Forest::default(), graph.nodes());
        let names = graph.each_chunk(|edges| forest.join(nodes, &edges.ends))?;
        results.labels(&names, &forest.into_labels(&names))
    }
}

pub(crate) struct LowestLabel;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Label(pub Id);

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

    const SCHEDULE: Schedule<Self> = Schedule::frontier().replying();

    fn needs(&self) -> Needs {
        Needs::new().undirected().id_order()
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

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, (): &mut (), done: &mut Superstep<bool>) -> Result<Next, Error> {
        Ok(if done.totals { Next::WakeAll } else { Next::Halt })
    }
}

impl Replying for LowestLabel {
    /// A node that is its own label sends no reply, since the asker already has that label.
    fn reply(id: Id, label: &Label) -> Label {
        if label.0 == id { Label::default() } else { *label }
    }
}
