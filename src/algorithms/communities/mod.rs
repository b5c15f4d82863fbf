//! `node⇥label`: communities, by label propagation, or by the Louvain or the Leiden method.

mod louvain;
mod propagation;

use anyhow::Result;

use self::louvain::{Louvain, passes};
use self::propagation::Propagation;
use super::algorithm::OneTask;
use super::checks::require;
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::{Error, Resources};
use crate::graph::{Cost, Subject, Wants, Weights};
use crate::runtime::cost_of;
use crate::table::{Report, Results, Schema};

choices! {
    /// How [`Communities`] are found.
    pub enum CommunityMethod {
        /// Each node takes the commonest label among its neighbours.
        Propagation = "propagation",
        /// Raises the modularity, level by level; slower, and finds better communities.
        Louvain = "louvain",
        /// Louvain with Leiden's refinement; the slowest, and finds the best communities.
        Leiden = "leiden",
    }
}

parameters! {
    /// Finds communities, in the columns `node` and `label`. Louvain and Leiden report the figure `modularity`.
    pub struct Communities {
        /// How to find them.
        method: CommunityMethod => "METHOD",
        /// How many rounds of propagation to run [default: 10].
        iterations: Option<u32> => "N",
        /// For louvain and leiden: add up the weights of all lines between two nodes.
        weighted: bool,
        /// For louvain and leiden: higher values give smaller communities [default: 1].
        resolution: Option<f64> => "R",
        /// Give each label with its number of nodes, largest first.
        sizes: bool,
        /// Leave out the groups of fewer nodes.
        min_size: Option<u64> => "N",
    }
}

impl Communities {
    fn propagation(&self) -> Option<Propagation> {
        let iterations = self.iterations.unwrap_or(10);
        (self.method == CommunityMethod::Propagation).then_some(Propagation { iterations })
    }

    fn louvain(&self) -> Louvain {
        Louvain {
            resolution: self.resolution.unwrap_or(1.0),
            refines: self.method == CommunityMethod::Leiden,
        }
    }
}

impl Algorithm for Communities {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Find communities, by label propagation, Louvain or Leiden",
        input: EDGES,
        output: "node<TAB>label; label<TAB>nodes with --sizes",
        example: "edges.tsv --method leiden",
    };
    const MAY_BE_RANKED: bool = true;

    fn check(&self) -> Result<(), Error> {
        require(
            (0.0..=1e9).contains(&self.louvain().resolution),
            "`resolution` must be from 0 to 1e9",
        )?;
        match self.propagation() {
            Some(_) => require(
                !self.weighted && self.resolution.is_none(),
                "`weighted` and `resolution` need `method` louvain or leiden",
            ),
            None => require(
                self.iterations.is_none(),
                "`iterations` is for `method` propagation; the others stop by themselves",
            ),
        }
    }

    fn wants(&self) -> Wants {
        let wants = Wants { mirrors: self.propagation().is_some(), ..Wants::UNDIRECTED };
        wants.weighted_if(self.weighted, Weights::NotNegative)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::labels(self.sizes, self.min_size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        match self.propagation() {
            Some(propagation) => runner.run(&propagation, &|(), label, row| {
                row.label(*label);
                Ok(())
            }),
            None => runner.run(&self.louvain(), &|_, node, row| {
                row.label(node.label);
                Ok(())
            }),
        }
    }

    fn cost(&self) -> Cost {
        self.propagation().map_or(passes::cost(&self.louvain(), self.weighted), |propagation| {
            cost_of(&propagation)
        })
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        match self.propagation() {
            Some(_) => self.program(false, OneTask { graph, resources, results }),
            None => passes::solve(&self.louvain(), self.weighted, graph, resources, results),
        }
    }

    fn note(&self, report: &Report) -> Option<String> {
        let better = "`method` leiden finds better communities than label propagation";
        match report.get("modularity") {
            // Rounding first keeps a tiny negative number from showing as minus zero.
            Some(modularity) => {
                Some(format!("the modularity is {:.6}", (modularity * 1e6).round() / 1e6 + 0.0))
            }
            None if report.get("converged")? == 0.0 => Some(format!(
                "labels still changed in the last round, and may flip for ever; {better}"
            )),
            None => Some(better.to_owned()),
        }
    }
}
