//! `node⇥other⇥score`: for each node, the others that share the most targets with it.
//!
//! The work is the sum of the squares of the targets' degrees. The rows stream.

pub mod best;
pub mod overlaps;
pub mod scoring;

use anyhow::Result;

use self::overlaps::{Overlaps, Sets};
use self::scoring::{Formula, Scoring};
use super::checks::{self, require};
use super::{About, Algorithm, EDGES, End, Theme};
use crate::base::observer::Topic;
use crate::base::{Error, Resources};
use crate::graph::{Cost, Side, Subject, Wants, Weights};
use crate::table::{Column, Report, Results, Schema, Value};

choices! {
    /// How [`Similar`] scores two nodes with a and b targets, of which they share c.
    pub enum Measure {
        /// c / (a + b - c).
        Jaccard = "jaccard",
        /// c / sqrt(a b).
        Cosine = "cosine",
        /// c / min(a, b).
        Overlap = "overlap",
        /// The sum of 1 / ln(degree) over the shared targets.
        AdamicAdar = "adamic-adar",
        /// c.
        Common = "common",
    }
}

parameters! {
    /// Finds each node's most similar others, in the columns `node`, `other` and `score`.
    pub struct Similar {
        /// How many others to give for each node.
        pub(crate) top: usize = 10 => "K",
        /// How to score two nodes.
        measure: Measure => "MEASURE",
        /// Which ends to compare: sources by their targets, or targets by their sources.
        by: End => "END",
        /// For cosine: use the weights, repeated edges adding up.
        weighted: bool,
        /// Answer for this node only; may be repeated.
        pub(crate) r#for: Vec<String> => "ID",
        /// Leave out lower scores.
        min_score: Option<f64> => "X",
        /// Ignore shared neighbours that more than D nodes have.
        max_degree: Option<usize> => "D",
    }
}

impl Similar {
    pub(crate) fn side(&self) -> Side {
        if self.by == End::Source { Side::Out } else { Side::In }
    }

    pub(crate) fn scoring(&self) -> Scoring {
        let formula = match self.measure {
            _ if self.weighted => Formula::Products,
            Measure::Jaccard => Formula::Jaccard,
            Measure::Cosine => Formula::Cosine,
            Measure::Overlap => Formula::Overlap,
            Measure::AdamicAdar => Formula::AdamicAdar,
            Measure::Common => Formula::Common,
        };
        Scoring {
            formula,
            min_score: self.min_score.unwrap_or(f64::MIN),
            max_degree: self.max_degree.unwrap_or(usize::MAX),
        }
    }

    /// A warning if so many pairs of nodes that share a neighbour will take long.
    fn warning(&self, pairs: f64, most: f64) -> Option<String> {
        (pairs > most && self.r#for.is_empty()).then(|| {
            format!("comparing {pairs:.1e} pairs will take long; hubs make most of them, and `max_degree` leaves those out")
        })
    }
}

impl Algorithm for Similar {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "Find the nodes that share the most targets with each node",
        input: EDGES,
        output: "node<TAB>other<TAB>score, best first",
        example: "ratings.csv --by target --measure cosine --top 5",
    };
    const IDS: Option<&str> = Some("for");

    fn check(&self) -> Result<(), Error> {
        checks::positive("top", self.top)?;
        checks::positive("max_degree", self.max_degree)?;
        require(self.min_score.is_none_or(f64::is_finite), "`min_score` must be a number")?;
        require(
            !self.weighted || self.measure == Measure::Cosine,
            "`weighted` needs `measure` cosine",
        )
    }

    fn wants(&self) -> Wants {
        Wants { has_two_sides: true, ..Wants::DIRECTED }.weighted_if(self.weighted, Weights::Signed)
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("for", &self.r#for)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::id("other"), Column::real("score")])
    }

    fn cost(&self) -> Cost {
        Overlaps::cost(self.weighted)
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let (graph, scoring) =
            (if self.r#for.is_empty() { graph } else { graph.in_place() }, self.scoring());
        let sets = Sets::of(graph, self.side(), self.weighted, resources.budget)?;
        self.warning(sets.pairs(scoring), 2e10)
            .into_iter()
            .for_each(|note| resources.tell(Topic::Algorithm, note));
        let ids = |node| {
            3 * self.top.min(sets.names.len()).min(sets.own.degree(node).saturating_mul(self.top))
                + 1
        };
        let scratch = || Overlaps::new(&sets, scoring);
        results.in_parallel(
            &sets.names,
            &sets.names.chosen(&self.r#for),
            ids,
            scratch,
            |node, overlaps, batch| {
                overlaps.best(node, self.top)?.try_for_each(|(other, score)| {
                    batch.row(&[Value::Node(node), Value::Node(other), Value::Score(score)])
                })
            },
        )
    }

    /// Only the plan `rounds` reports this figure, in the step before it makes the pairs.
    fn note(&self, report: &Report) -> Option<String> {
        self.warning(report.get("pairs")?, 1e9)
    }
}
