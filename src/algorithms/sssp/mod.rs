//! `node⇥distance`: the lightest path from a source to every node.
//!
//! The algorithm is in `search`. It carries routes only where paths are printed, since they
//! triple the size of a message. For distances alone, one task takes the quicker `stepping`, or
//! `buckets` if the weights are small.

mod buckets;
pub mod distance;
mod search;
pub mod stepping;

use std::marker::PhantomData;

use anyhow::Result;

use self::distance::Distance;
use self::search::{Route, Search};
use super::algorithm::OneTask;
use super::{About, Algorithm, Runner, Theme, WEIGHTED_EDGES, checks};
use crate::base::number::with_decimals;
use crate::base::{Error, Resources};
use crate::graph::{Cost, Lists, Repeats, Side, Subject, View, Wants, Weights};
use crate::runtime::{Id, Visit};
use crate::table::{Column, Form, Results, Schema, Value};

parameters! {
    /// Finds the lightest paths from a source, in the columns `node`, `distance` and perhaps `path`.
    pub struct Sssp {
        /// Where paths start. If repeated, the nearest counts.
        pub(super) source: Vec<String> => "ID",
        /// Add each node's path from the source, as a list.
        pub(super) paths: bool,
        /// Give this node's row only, with its path; may be repeated.
        pub(super) target: Vec<String> => "ID",
        /// Count only paths of at most N edges.
        pub(super) max_hops: Option<u64> => "N",
        /// Count only paths of at most this distance.
        pub(super) max_distance: Option<f64> => "X",
        /// Leave out the nodes that cannot be reached.
        pub(super) reached: bool,
        /// Round the distances to N decimals.
        pub(super) digits: Option<u32> => "N",
    }
}

impl Sssp {
    pub(super) fn wants_paths(&self) -> bool {
        self.paths || !self.target.is_empty()
    }

    fn takes_stepping(&self) -> bool {
        !self.wants_paths() && self.max_hops.is_none()
    }

    fn limit(&self) -> Distance {
        self.max_distance.map_or(Distance::UNREACHED, |most| Distance((most + 0.0).to_bits()))
    }

    /// The value in a node's row, if it gets one.
    pub(super) fn shown(&self, distance: f64) -> Option<Value<'static>> {
        (!self.reached || distance.is_finite())
            .then(|| Value::Real(with_decimals(distance, self.digits)))
    }

    fn search<R: Route>(&self, weighted: bool) -> Search<'_, R> {
        let [sources, targets] = [&self.source, &self.target].map(|ids| checks::distinct(ids));
        Search {
            sources,
            targets,
            max_hops: self.max_hops,
            limit: self.limit(),
            weighted,
            route: PhantomData,
        }
    }

    pub(super) fn run(&self, weighted: bool, runner: impl Runner) -> Result<()> {
        if self.wants_paths() {
            self.search::<Visit>(weighted).run(|distance| self.shown(distance), runner)
        } else {
            self.search::<()>(weighted).run(|distance| self.shown(distance), runner)
        }
    }

    pub(super) fn schema_with(&self, length: &'static str) -> Schema {
        if !self.wants_paths() {
            return Schema::per_node([Column::real(length)]);
        }
        Schema::per_node([Column::real(length), Column::list("path")])
            .with_form(Form::Paths { are_few: !self.target.is_empty() })
    }
}

impl Algorithm for Sssp {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Find the weighted distance from a source to every node",
        input: WEIGHTED_EDGES,
        output: "node<TAB>distance, or inf where there is no path; with --paths or --target, <TAB>path too",
        example: "roads.tsv --source home --target work",
    };
    const IDS: Option<&str> = Some("source");

    fn check(&self) -> Result<(), Error> {
        checks::require(
            self.max_distance.is_none_or(|most| most >= 0.0),
            "`max_distance` must be a number from 0",
        )?;
        checks::require(!self.source.is_empty(), "`source` is needed, to say where the paths start")
    }

    fn wants(&self) -> Wants {
        Wants { weights: Weights::NotNegative, ..Wants::DIRECTED }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        [checks::named("source", &self.source), checks::named("target", &self.target)].concat()
    }

    fn schema(&self, _: bool) -> Schema {
        self.schema_with("distance")
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        self.run(true, runner)
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        if !self.takes_stepping() {
            return self.run(true, OneTask { graph, resources, results });
        }
        let (names, lists) = graph.view(View::new(Side::Out, Repeats::Keep))?;
        let sources = names.find_all(&self.source);
        let distances = match &*lists {
            Lists::Memory(lists) if buckets::suit(lists) => {
                buckets::distances(lists, sources, self.max_distance, resources)?
            }
            lists => stepping::distances(lists, sources, self.limit(), resources)?,
        };
        drop(lists);
        results.per_node(&names, &distances, |node, row| {
            row.extend(self.shown(distances[node as usize].value(names.name(node))?));
            Ok(())
        })
    }

    /// With a limit on the hops, a node may improve at every hop, and paths need all those visits.
    fn cost(&self) -> Cost {
        let (mut cost, visits) =
            (Cost::LISTS, self.max_hops.filter(|_| self.wants_paths()).unwrap_or(0));
        if self.takes_stepping() {
            cost = cost.weighted().and_for_each_node(size_of::<f64>());
        } else {
            let _ = self.run(true, &mut cost);
        }
        Cost { takes_small_weights: true, ..cost }
            .and_for_each_node(visits.min(64) as usize * size_of::<(Id, Visit)>())
    }
}
