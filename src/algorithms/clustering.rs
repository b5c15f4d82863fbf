//! `node⇥coefficient`: how many of the possible edges among a node's neighbours exist.
//!
//! Each such edge makes a triangle, so this runs [`triangles`](super::triangles) and also counts
//! degrees, at the same cost. The average is summed in fixed point, so that the order does not
//! affect it.

use anyhow::Result;

use super::triangles::want::Want;
use super::triangles::whole;
use super::{About, Algorithm, EDGES, Theme};
use crate::base::Resources;
use crate::graph::{Cost, Subject, Wants};
use crate::table::{Column, Results, Schema};

parameters! {
    /// Finds each node's clustering coefficient, in the columns `node` and `coefficient`.
    pub struct Clustering {
        /// Give only the average over all nodes.
        average: bool,
        /// Count arcs among the in- and out-neighbours, as LDBC Graphalytics does.
        directed: bool,
    }
}

impl Clustering {
    pub(crate) fn want(&self) -> Want {
        Want::Coefficients { directed: self.directed, average: self.average }
    }
}

impl Algorithm for Clustering {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "Find each node's clustering coefficient",
        input: EDGES,
        output: "node<TAB>coefficient; average<TAB>X with --average",
        example: "edges.tsv --average",
    };

    fn wants(&self) -> Wants {
        if self.directed { Wants::DIRECTED } else { Wants::UNDIRECTED }
    }

    fn schema(&self, _: bool) -> Schema {
        if self.average {
            Schema::measures()
        } else {
            Schema::per_node([Column::real("coefficient").ranking()])
        }
    }

    fn cost(&self) -> Cost {
        self.want().cost()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        whole::solve(self.want(), graph, resources, results)
    }
}
