//! `diameter⇥N`: the longest shortest path in hops, direction ignored, over all components.
//!
//! A search from one node bounds the eccentricity of every other (Takes and Kosters, 2011). The
//! searches go on only while some node's upper bound is above the longest path found. Real graphs
//! need a handful; a graph whose nodes are all alike, such as a ring, needs one for each node.
//!
//! A block that holds the graph searches a component at a time. `sweeps` does it on the grid.

mod sweeps;

use anyhow::Result;
use clap::Args;

use crate::graph::{Block, Cost, Csr, Node};
use crate::input::{GraphOptions, Reading};
use crate::jobs::job::{About, Job, LINK, READ, Stage, WHOLE, unknown_stage};
use crate::jobs::options::EDGES;
use crate::runtime::grid;
use crate::runtime::packs::{self, Feed, GraphJob, Neighbours, Shape};
use crate::stream::Counter;
use crate::stream::fields::record_fields;
use crate::stream::progress::Progress;
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find the longest shortest path, direction ignored",
    input: EDGES,
    output: "diameter<TAB>N",
    example: "edges.tsv",
    is_one_pipe: false,
};

const SHAPE: Shape = Shape {
    neighbours: Neighbours::Either,
    cost: Cost { edge: 24, node: 48 },
    state_bytes: sweeps::STATE_BYTES,
    ..Shape::PLAIN
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    graph: GraphOptions,
}

/// What is known of a node's eccentricity: the hops to the node farthest from it.
#[derive(Clone, Copy)]
struct Bounds {
    lower: u32,
    upper: u32,
}
record_fields!(Bounds { lower, upper });

impl Default for Bounds {
    fn default() -> Self {
        Self { lower: 0, upper: u32::MAX }
    }
}

impl Bounds {
    /// After a search from `hops` away, which reached as far as `reach`.
    fn narrow(&mut self, hops: u32, reach: u32) {
        self.lower = self.lower.max(hops).max(reach.saturating_sub(hops));
        self.upper = self.upper.min(reach.saturating_add(hops));
    }

    /// How good a start the node is for the next search; 0 for not at all. A search from the rim
    /// may find a longer path, and one from the centre lowers the most upper bounds.
    fn promise(self, degree: usize, longest: u32, from_centre: bool) -> u64 {
        let merit = match from_centre {
            true if self.lower < self.upper => !self.lower,
            false if self.upper > longest => self.upper,
            _ => return 0,
        };
        u64::from(merit) << 32 | degree.min(u32::MAX as usize) as u64
    }
}

const UNSEEN: u32 = u32::MAX;

/// Leaves the source's component in `reached`, nearest first. All its hops must be [`UNSEEN`].
fn search(neighbours: &Csr, source: Node, hops: &mut [u32], reached: &mut Vec<Node>) {
    reached.clear();
    reached.push(source);
    hops[source as usize] = 0;
    let mut next = 0;
    while let Some(&node) = reached.get(next) {
        for &neighbour in neighbours.targets(node) {
            if hops[neighbour as usize] == UNSEEN {
                hops[neighbour as usize] = hops[node as usize] + 1;
                reached.push(neighbour);
            }
        }
        next += 1;
    }
}

impl GraphJob for Options {
    type Held = Block;

    fn shape(&self) -> Shape {
        SHAPE
    }

    fn solve(&self, mut graph: Block, task: &mut Task) -> Result<()> {
        let repeats = SHAPE.symmetrise(&mut graph);
        let (_, neighbours) = graph.into_lists(repeats);
        let mut bounds = vec![Bounds::default(); neighbours.len()];
        let (mut hops, mut component) = (vec![UNSEEN; neighbours.len()], Vec::new());
        let mut progress = Progress::new(task, "bounding".to_owned(), "searches", None);
        let (mut longest, mut searches) = (0, 0);
        for first in neighbours.nodes() {
            let (mut source, mut from_centre) =
                (Some(first).filter(|_| bounds[first as usize].upper > longest), false);
            while let Some(start) = source {
                search(&neighbours, start, &mut hops, &mut component);
                let reach = component.last().map_or(0, |&last| hops[last as usize]);
                longest = longest.max(reach);
                for &node in &component {
                    bounds[node as usize]
                        .narrow(std::mem::replace(&mut hops[node as usize], UNSEEN), reach);
                }
                let best = |from_centre: bool| {
                    let promise = |&node: &Node| {
                        (
                            bounds[node as usize].promise(
                                neighbours.targets(node).len(),
                                longest,
                                from_centre,
                            ),
                            node,
                        )
                    };
                    component
                        .iter()
                        .map(promise)
                        .max()
                        .filter(|&(promise, _)| promise > 0)
                        .map(|(_, node)| node)
                };
                source =
                    best(false).and_then(|rim| if from_centre { best(true) } else { Some(rim) });
                from_centre = !from_centre;
                searches += 1;
                progress.set(searches);
            }
        }
        task.counters.add(Counter::Searches, searches);
        task.out.row(("diameter", longest))
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading_as_given()
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(self, Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            LINK => grid::split(SHAPE, records, task),
            Stage::Report => {
                while records.any()?.is_some() {}
                Ok(())
            }
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => packs::plan(self, records, task),
            WHOLE => packs::whole(self, records, task),
            LINK => sweeps::link(records, task),
            Stage::Launch => sweeps::launch(records, task),
            Stage::Flood => sweeps::flood(records, task),
            Stage::Ask => sweeps::ask(records, task),
            Stage::Answer => sweeps::answer(records, task),
            Stage::Bound => sweeps::bound(records, task),
            Stage::Report => task.out.row(("diameter", task.aggregate(Counter::Longest)?)),
            _ => Err(unknown_stage()),
        }
    }
}
