//! `a⇥b⇥list`: for each friendship, the friends of both.
//!
//! A common friend makes a triangle, so this runs [`triangles`](super::triangles) and reports each
//! triangle to its three edges.

use anyhow::Result;

use super::triangles::want::Want;
use super::triangles::whole;
use super::{About, Algorithm, EDGES, Theme};
use crate::base::Resources;
use crate::graph::{Cost, Subject, Wants};
use crate::table::{Column, Results, Schema};

parameters! {
    /// Lists the common friends of each two friends, in the columns `a`, `b` and `list`.
    pub struct CommonFriends {}
}

impl CommonFriends {
    pub(crate) fn want(&self) -> Want {
        Want::CommonFriends
    }
}

impl Algorithm for CommonFriends {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "List the common friends of each two friends",
        input: EDGES,
        output: "a<TAB>b<TAB>list, with a before b in id order",
        example: "friends.txt --format adjacency",
    };

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::id("a"), Column::id("b"), Column::list("list")])
    }

    fn cost(&self) -> Cost {
        self.want().cost()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        whole::solve(self.want(), graph, resources, results)
    }
}
