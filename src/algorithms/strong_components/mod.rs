//! `node⇥label`: strongly connected components, each labelled with its first id.
//!
//! One task runs Tarjan's algorithm, in `tarjan`, which reads each edge once. A depth-first search
//! cannot be distributed, so the plan `rounds` uses the vertex program in `colouring`.

pub mod colouring;
pub mod tarjan;

use anyhow::Result;

use self::colouring::Colouring;
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Resources;
use crate::graph::{Cost, Repeats, Side, Subject, View};
use crate::table::{Results, Schema};

parameters! {
    /// Labels strong components with their first ids, in the columns `node` and `label`.
    pub struct StrongComponents {
        /// Give each label with its number of nodes, largest first.
        sizes: bool,
        /// Leave out the groups of fewer nodes.
        min_size: Option<u64> => "N",
    }
}

impl Algorithm for StrongComponents {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Label strongly connected components",
        input: EDGES,
        output: "node<TAB>label, the label being the component's first id; label<TAB>nodes with --sizes",
        example: "edges.tsv --sizes",
    };
    const MAY_BE_RANKED: bool = true;

    fn schema(&self, _: bool) -> Schema {
        Schema::labels(self.sizes, self.min_size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&Colouring, &|_, node, row| {
            row.label(node.label);
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        tarjan::COST
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (names, lists) = graph.view(View::new(Side::Out, Repeats::Keep))?;
        let labels = tarjan::labels(&names, &lists)?;
        drop(lists);
        results.labels(&names, &labels)
    }
}
