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
use serde::{Deserialize, Serialize};

use self::bounds::Bounds;
use self::waves::Sweeps;
use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Resources;
use crate::graph::{Cost, Lists, Node, Repeats, Side, Subject, View, Wants};
use crate::runtime::checkpoint::Checkpoint;
use crate::table::{Results, Schema, Value};

parameters! {
    /// Finds the longest shortest path in hops, as the measure `diameter`.
    pub struct Diameter {}
}

impl Algorithm for Diameter {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Find the longest shortest path, direction ignored",
        input: EDGES,
        output: "diameter<TAB>N",
        example: "edges.tsv",
    };

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::measures()
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&Sweeps, &|_, _, _| Ok(()))
    }

    /// The search keeps bounds, hops and a list of reached nodes.
    fn cost(&self) -> Cost {
        Cost::LISTS.mirrored().and_for_each_node(size_of::<Bounds>())
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        narrow_bounds(graph, resources, results)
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

fn narrow_bounds(graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
    let (names, neighbours) = graph.view(View::new(Side::Either, Repeats::DropUnsorted))?;
    let mut checkpoint = Checkpoint::new(&names, resources);
    let unknown =
        || Known { bounds: vec![Bounds::default(); names.len()], longest: 0, searches: 0 };
    let mut known = checkpoint.restore(&mut results.report).unwrap_or_else(unknown);
    if known.searches > 0 {
        results.report.set("resumed", known.searches as f64);
    }
    let (mut hops, mut component) = (vec![UNSEEN; names.len()], Vec::new());
    let mut meter = resources.meter("bounding", "searches", None);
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
            meter.set(known.searches)?;
            checkpoint.save_if_due(&known)?;
        }
    }
    results.report.set("searches", known.searches as f64);
    results.measure("diameter", Value::Count(known.longest.into()))
}
