//! `node⇥count`: the triangles at every node, their total, or each of them.
//!
//! Each edge is stored at its end of lower degree. That gives every node a short list, even a hub,
//! and each triangle is found once: at the node whose list holds the other two. It takes at most
//! m^1.5 work for m edges.

mod hubs;
pub mod kernel;
pub mod want;
pub mod whole;

use anyhow::Result;

use self::want::Want;
use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::{Cost, Subject, Wants};
use crate::table::{Column, Results, Schema};

parameters! {
    /// Counts the triangles at each node, in the columns `node` and `count`, or gives their total,
    /// or lists them in `a`, `b` and `c`.
    pub struct Triangles {
        /// Give only the number of triangles.
        total: bool,
        /// Give each triangle.
        list: bool,
    }
}

impl Triangles {
    pub(crate) fn want(&self) -> Want {
        match (self.total, self.list) {
            (true, _) => Want::Total,
            (_, true) => Want::List,
            _ => Want::PerNode,
        }
    }
}

impl Algorithm for Triangles {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "Count or list triangles, direction ignored",
        input: EDGES,
        output: "node<TAB>count; triangles<TAB>N with --total; a<TAB>b<TAB>c with --list",
        example: "edges.tsv --total",
    };

    fn check(&self) -> Result<(), Error> {
        checks::require(!self.total || !self.list, "`total` cannot be used with `list`")
    }

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        match self.want() {
            Want::Total => Schema::measures(),
            Want::List => Schema::new(["a", "b", "c"].map(Column::id)),
            _ => Schema::per_node([Column::count("count").ranking()]),
        }
    }

    fn cost(&self) -> Cost {
        self.want().cost()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        whole::solve(self.want(), graph, resources, results)
    }
}
