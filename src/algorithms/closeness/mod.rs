//! `node⇥score`: harmonic closeness, the sum of 1/hops from every other node that reaches this one
//! (Marchiori and Latora, 2000).
//!
//! The usual program is `waves`. In rounds it takes a step for each hop, so a few samples go by
//! `distances`, which sends more but goes on within a partition.

mod distances;
mod waves;

use anyhow::Result;

use self::distances::Distances;
use self::waves::Waves;
use super::algorithm::OneTask;
use super::sources::{Effort, Sources};
use super::{About, Algorithm, EDGES, Runner, Size, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::{Cost, Subject};
use crate::table::{Column, Results, Schema};

parameters! {
    /// Scores nodes by harmonic closeness, in the columns `node` and `score`.
    pub struct Closeness {
        /// Search from K nodes only, and scale the scores by n/K [default: all nodes].
        samples: Option<usize> => "K",
        /// Picks other nodes for `samples`.
        seed: u64 => "N",
    }
}

const EFFORT: Effort = Effort { lanes: waves::LANES as usize, long: 1e11 };

impl Algorithm for Closeness {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Score nodes by how near the others are to them",
        input: EDGES,
        output: "node<TAB>score, the sum of 1/hops from the other nodes",
        example: "edges.tsv --samples 256 --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("samples", self.samples)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("score").ranking()])
    }

    fn forecast(&self, size: Size) -> Option<String> {
        Sources::new(self.samples, self.seed).forecast(EFFORT, size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        if sources.0.count > 2 * distances::LANES as u64 {
            return self.in_waves(runner);
        }
        runner.run(&Distances(sources), &|global, node, row| {
            row.push(sources.score(node.sum, global.nodes));
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        let mut cost = Cost::LISTS;
        let _ = self.in_waves(&mut cost);
        cost
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        self.in_waves(OneTask { graph, resources, results })
    }
}

impl Closeness {
    fn in_waves(&self, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        runner.run(&Waves(sources), &|global, node, row| {
            row.push(sources.score(node.sum, global.nodes));
            Ok(())
        })
    }
}
