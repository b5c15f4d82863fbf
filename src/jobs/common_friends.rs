//! `a⇥b⇥list`: for each friendship, the friends of both.
//!
//! A common friend makes a triangle, so this runs [`triangles`](super::triangles) and reports each
//! triangle to its three edges. Unlike sending every friend list to every friend, that shuffles no
//! more than the size of the result.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use super::options::EDGES;
use super::triangles::{Triangles, Want};
use crate::input::{GraphOptions, Reading};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List the common friends of each two friends",
    input: EDGES,
    output: "a<TAB>b<TAB>list, with a before b in id order",
    example: "friends.txt --format adjacency",
    is_one_pipe: false,
};

const TRIANGLES: Triangles = Triangles::wanting(Want::CommonFriends);

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    graph: GraphOptions,
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        TRIANGLES.flags()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("a,b,list")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        TRIANGLES.read(self.reading(), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        TRIANGLES.map(stage, records, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        TRIANGLES.reduce(stage, records, task)
    }
}
