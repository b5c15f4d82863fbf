//! `diameter⇥N`: the longest shortest path in hops, direction ignored, over all components.
//!
//! A search from one node bounds the eccentricity of every other (Takes and Kosters, 2011). The
//! searches go on only while some node's upper bound is above the longest path found. Real graphs
//! need a handful; a graph whose nodes are all alike, such as a ring, needs one for each node.
//!
//! If one task holds the graph, it runs one search at a time, which is many times faster than the
//! vertex program. That program, in `waves`, runs many searches at once, since each hop costs a
//! step.

mod bounds;
mod waves;

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use self::bounds::Bounds;
use self::waves::Sweeps;
use super::job::{About, Job, Stage, WHOLE};
use super::options::EDGES;
use crate::graph::{Block, Edges, Lists, Node, Repeats};
use crate::input::{GraphOptions, Reading};
use crate::runtime::checkpoint::Checkpoint;
use crate::steps;
use crate::stream::progress::Progress;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Find the longest shortest path, direction ignored",
    input: EDGES,
    output: "diameter<TAB>N",
    example: "edges.tsv",
    is_one_pipe: false,
};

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
        vec![("one-row", true)]
    }

    fn columns(&self) -> Option<&'static str> {
        Some("measure,value")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        steps::hold_or_send(&Sweeps, self.reading(), task)?
            .map_or(Ok(()), |block| solve(block, task))
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            WHOLE => solve(steps::gather(&Sweeps, records, task)?, task),
            _ => steps::reduce(&Sweeps, stage.of_runtime()?, records, task),
        }
    }
}

const UNSEEN: u32 = u32::MAX;

/// Breadth-first search that leaves the source's component in `reached`, nearest first. `hops` must
/// be [`UNSEEN`] for the whole component.
fn search(
    neighbours: &Lists,
    source: Node,
    hops: &mut [u32],
    reached: &mut Vec<Node>,
) -> Result<()> {
    reached.clear();
    reached.push(source);
    hops[source as usize] = 0;
    let (mut reader, mut level, mut level_start) = (neighbours.reader(), Vec::new(), 0);
    while level_start < reached.len() {
        reached[level_start..].clone_into(&mut level);
        level_start = reached.len();
        if neighbours.is_on_disk() {
            level.sort_unstable();
        }
        reader.each_row(level.iter().copied(), |node, row| {
            for &neighbour in row.targets {
                if hops[neighbour as usize] == UNSEEN {
                    hops[neighbour as usize] = hops[node as usize] + 1;
                    reached.push(neighbour);
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// What the searches so far have shown.
#[derive(Serialize, Deserialize)]
struct Known {
    bounds: Vec<Bounds>,
    longest: u32,
    searches: u64,
}

fn solve(block: Block, task: &mut Task) -> Result<()> {
    let (names, neighbours) = block
        .into_graph(task.budget)?
        .into_lists(Repeats::DropUnsorted, Edges::ignore_direction)?;
    let mut checkpoint = Checkpoint::new(&names, task);
    let unknown =
        || Known { bounds: vec![Bounds::default(); names.len()], longest: 0, searches: 0 };
    let mut known = checkpoint.restore(task).unwrap_or_else(unknown);
    task.counters.add(Counter::Resumed, known.searches);
    let (mut hops, mut component) = (vec![UNSEEN; names.len()], Vec::new());
    let mut progress = Progress::new(task, "bounding".to_owned(), "searches", None);
    for first in names.nodes() {
        let mut source = Some(first).filter(|_| known.bounds[first as usize].upper > known.longest);
        let mut from_centre = false;
        while let Some(start) = source {
            search(&neighbours, start, &mut hops, &mut component)?;
            let reach = component.last().map_or(0, |&last| hops[last as usize]);
            known.longest = known.longest.max(reach);
            for node in component.iter().map(|&node| node as usize) {
                known.bounds[node].narrow(std::mem::replace(&mut hops[node], UNSEEN), reach);
            }
            let best = |from_centre: bool| {
                let promise = |&node: &Node| {
                    let bounds = known.bounds[node as usize];
                    (bounds.promise(neighbours.degree(node), known.longest, from_centre), node)
                };
                let best = component.iter().map(promise).max();
                best.filter(|&(promise, _)| promise > 0).map(|(_, node)| node)
            };
            source = best(false).and_then(|rim| if from_centre { best(true) } else { Some(rim) });
            from_centre = !from_centre;
            known.searches += 1;
            progress.set(known.searches);
            checkpoint.save_if_due(&known)?;
        }
    }
    task.counters.add(Counter::Searches, known.searches);
    task.out.row(("diameter", known.longest))
}
