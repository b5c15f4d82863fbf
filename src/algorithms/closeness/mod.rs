//! `node⇥score`: harmonic closeness, the sum of 1/hops from every other node that reaches this one
//! (Marchiori and Latora, 2000).
//!
//! The usual program is `waves`. In rounds it takes a step for each hop, so a few samples go by
//! `distances`, which sends more but goes on within a partition. Weights go that way too, or in one
//! task by Dijkstra's search. In one task, a few samples go by plain `searches`.

mod distances;
mod searches;
mod waves;

use anyhow::Result;

use self::distances::Distances;
use self::waves::Waves;
use super::algorithm::OneTask;
use super::dijkstra::Dijkstra;
use super::sources::{Effort, Sources};
use super::{About, Algorithm, EDGES, Runner, Size, Theme, checks};
use crate::base::{Error, Resources, workers};
use crate::graph::weights::WeightSum;
use crate::graph::{Cost, Repeats, Side, Subject, View, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Scores nodes by harmonic closeness, in the columns `node` and `score`.
    pub struct Closeness {
        /// Search from K nodes only, and scale the scores by n/K [default: all nodes].
        samples: Option<usize> => "K",
        /// Picks other nodes for `samples`.
        seed: u64 => "N",
        /// Measure paths by their weights, which must be above zero.
        weighted: bool,
    }
}

const EFFORT: Effort = Effort { lanes: waves::LANES as usize, long: 1e11 };

impl Algorithm for Closeness {
    const ABOUT: About = About {
        theme: Theme::Ranks,
        summary: "Score nodes by how near the others are to them",
        input: EDGES,
        output: "node<TAB>score, the sum of 1/hops from the other nodes",
        example: "edges.tsv --samples 256 --top 10",
    };

    fn check(&self) -> Result<(), Error> {
        checks::positive("samples", self.samples)
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::Positive)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::real("score").ranking()])
    }

    fn forecast(&self, size: Size) -> Option<String> {
        Sources::new(self.samples, self.seed).forecast(EFFORT, size)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        if !self.weighted && sources.0.count > 2 * distances::LANES as u64 {
            return self.in_waves(runner);
        }
        let program = Distances { sources, is_weighted: self.weighted };
        runner.run(&program, &|global, &node, row| {
            let node = program.summed(node, row.name)?;
            row.push(match self.weighted {
                true => Self::weighted_score(sources, node.of_weights, global.nodes)?,
                false => sources.score(node.of_hops, global.nodes),
            });
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        if self.weighted {
            return Dijkstra::cost(0, size_of::<WeightSum>());
        } else if self.has_few_samples() {
            return searches::COST;
        }
        let mut cost = Cost::LISTS;
        let _ = self.in_waves(&mut cost);
        cost
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        if !self.weighted && self.has_few_samples() {
            return searches::solve(sources, graph, resources, results);
        } else if !self.weighted {
            return self.in_waves(OneTask { graph, resources, results });
        }
        let (names, lists) = graph.view(View::new(Side::Out, Repeats::Lightest))?;
        let sums = Dijkstra::from_all(
            (&names, &lists),
            sources,
            resources,
            || (),
            |search, (), sums| {
                let sums: &mut Vec<WeightSum> = &mut *workers::lock(sums)?;
                for &node in &search.reached[1..] {
                    let distance = f64::from_bits(search.distances[node as usize].0);
                    sums[node as usize].add((1.0 / distance).min(f64::MAX));
                }
                Ok(())
            },
        )?;
        results.per_node(&names, &sums, |node, row| {
            row.push(Self::weighted_score(sources, sums[node as usize], sums.len() as u64)?);
            Ok(())
        })
    }
}

impl Closeness {
    fn has_few_samples(&self) -> bool {
        self.samples.is_some_and(|count| count <= searches::MOST)
    }

    fn weighted_score(
        sources: Sources,
        sum: WeightSum,
        nodes: u64,
    ) -> Result<Value<'static>, Error> {
        let score = sum.value() * (nodes as f64 / sources.count(nodes) as f64);
        let fault =
            || Error::input("a weight is so small that a score is too large for a 64-bit float");
        Some(Value::Score(score)).filter(|_| score < f64::MAX).ok_or_else(fault)
    }

    fn in_waves(&self, runner: impl Runner) -> Result<()> {
        let sources = Sources::new(self.samples, self.seed);
        runner.run(&Waves(sources), &|global, node, row| {
            row.push(sources.score(node.sum, global.nodes));
            Ok(())
        })
    }
}
