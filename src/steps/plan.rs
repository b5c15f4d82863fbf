//! Chooses the plan while the graph is read.
//!
//! A mapper that has the whole input holds it in memory, moves the edges to disk when the budget is
//! full, and computes the result itself. It sends the graph on in blocks only if the nodes do not
//! fit either, or if other mappers share the input. The graph statistics then decide between one
//! reducer holding the graph, in the step `whole`, and the plan `rounds`.

use anyhow::Result;

use super::statistics::{Named, Statistics, closest, require};
use crate::base::error::{budget_of, usage};
use crate::graph::block::NODES_SHARE;
use crate::graph::integers::NO_VALUE;
use crate::graph::sketch::Size;
use crate::graph::store::EdgeBuffer;
use crate::graph::{Block, Cost, Sink};
use crate::input::Reading;
use crate::stream::{Counter, Plan, Task};

/// On a cluster, more edges than this are too much work for one task, even if their nodes fit.
const MOST_EDGES_OF_A_TASK: f64 = 4e9;

/// Where a graph comes from.
pub trait Feed {
    /// Fills the sink, and calls `make_room` whenever it holds more than the budget.
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()>;
}

impl Feed for &Reading {
    fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        make_room: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        task.load(self, sink, make_room).map(drop)
    }
}

/// A sink that can give up what it holds as a block.
pub trait Held: Sink {
    fn new(cost: Cost) -> Self;
    fn take_block(&mut self) -> Block;

    /// Its edges, if it keeps any.
    fn edges(&mut self) -> Option<&mut EdgeBuffer>;
}

impl Held for Block {
    fn new(cost: Cost) -> Self {
        Self::new(cost)
    }

    fn take_block(&mut self) -> Block {
        self.take()
    }

    fn edges(&mut self) -> Option<&mut EdgeBuffer> {
        Some(&mut self.edges)
    }
}

/// Sends on a graph that its mapper does not hold whole. A `size` is that of the graph so far.
pub trait Courier {
    fn send(&mut self, block: Block, size: &Size, task: &mut Task) -> Result<()>;

    /// Whether it can send a block's edges before the block is complete. A block then ends only
    /// when its nodes fill the budget, so far fewer names are sent again with the next.
    fn sends_ahead(&self, _size: &Size, _task: &Task) -> bool {
        false
    }

    /// Takes the edges of a block that has so many nodes by now.
    fn send_ahead(
        &mut self,
        _edges: &mut EdgeBuffer,
        _nodes: usize,
        _task: &mut Task,
    ) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Block, &mut Task) -> Result<()>> Courier for F {
    fn send(&mut self, block: Block, _: &Size, task: &mut Task) -> Result<()> {
        self(block, task)
    }
}

pub enum Loaded<'a, H> {
    /// The whole graph. What the task writes from here on is the result.
    Whole(H),
    Sent(Statistics<'a>),
}

/// The mapper that reads a graph. Unless it can hold all of it, `send` gets it block by block.
pub fn load<'a, H: Held>(
    feed: impl Feed,
    cost: Cost,
    named: &'a Named,
    task: &mut Task,
    send: impl FnMut(Block, &mut Task) -> Result<()>,
) -> Result<Loaded<'a, H>> {
    load_with_courier(feed, cost, named, task, send)
}

/// Like [`load`], for any courier.
pub fn load_with_courier<'a, H: Held, C: Courier>(
    feed: impl Feed,
    cost: Cost,
    named: &'a Named,
    task: &mut Task,
    mut courier: C,
) -> Result<Loaded<'a, H>> {
    let (mut held, mut statistics) = (H::new(cost), Statistics::new(named));
    let must_hold = task.sole && (task.plan != Plan::Auto || cost.needs_one_task);
    let flush = |held: &mut H, statistics: &mut Statistics, courier: &mut C, task: &mut Task| {
        let block = held.take_block();
        statistics.count(&block);
        // The forced plan does not fit. Read on only to tell the user how much memory it needs.
        if must_hold { Ok(()) } else { courier.send(block, &statistics.sketch.size(), task) }
    };
    let mut is_whole = task.sole;
    feed.pour(task, &mut held, |held, task| {
        let (nodes, bytes) = (held.names().len(), cost.of_nodes(held.names()));
        let size = || {
            let earlier = statistics.sketch.size();
            Size { nodes: earlier.nodes.max(nodes as f64), ..earlier }
        };
        match held.edges().filter(|_| bytes as f64 <= NODES_SHARE * task.budget() as f64) {
            Some(edges) if is_whole && task.plan != Plan::Memory => edges.spill(),
            Some(edges) if !must_hold && courier.sends_ahead(&size(), task) => {
                statistics.sketch.count_edges(edges.len());
                courier.send_ahead(edges, nodes, task)
            }
            _ => {
                is_whole = false;
                flush(held, &mut statistics, &mut courier, task)
            }
        }
    })?;
    if is_whole {
        require(named, |at| closest(held.names(), named[at].1))?;
        task.begin_answer()?;
        return settle(held, cost, task).map(Loaded::Whole);
    }
    flush(&mut held, &mut statistics, &mut courier, task)?;
    if must_hold {
        return Err(refusal(&statistics.sketch.size(), cost, task));
    }
    Ok(Loaded::Sent(statistics))
}

/// Like [`load`], for a job whose first reducer makes the result from whatever is sent.
pub fn load_or_shuffle(
    feed: impl Feed,
    cost: Cost,
    task: &mut Task,
    send: impl FnMut(Block, &mut Task) -> Result<()>,
) -> Result<Option<Block>> {
    match load(feed, cost, &[], task, send)? {
        Loaded::Whole(block) => return Ok(Some(block)),
        Loaded::Sent(statistics) if task.sole => {
            suggest(needed(&statistics.sketch.size(), cost, Plan::Auto), task);
        }
        Loaded::Sent(_) => {}
    }
    task.counters.add(Counter::Rounds, 1);
    Ok(None)
}

/// Like [`load_or_shuffle`], for a job that keeps a table of its nodes and no edges. `send` empties it.
pub fn load_table<S: Sink>(
    reading: &Reading,
    mut table: S,
    task: &mut Task,
    send: fn(&mut S, &mut Task) -> Result<()>,
) -> Result<Option<S>> {
    let fits = task.load(reading, &mut table, send)? && task.sole;
    task.counters.add(if fits { Counter::Memory } else { Counter::Rounds }, 1);
    if !fits {
        return send(&mut table, task).map(|()| None);
    }
    task.counters.add(Counter::Nodes, table.names().len() as u64);
    task.begin_answer().map(|()| Some(table))
}

/// The reducer of `whole`, which holds the graph that the mappers sent.
pub fn gather<H: Held>(feed: impl Feed, cost: Cost, task: &mut Task) -> Result<H> {
    let mut held = H::new(cost);
    feed.pour(task, &mut held, |held, task| {
        held.edges().filter(|_| task.plan != Plan::Memory).map_or(Ok(()), EdgeBuffer::spill)
    })?;
    settle(held, cost, task)
}

/// Puts the edges where the plan wants them, and reports which plan that is.
fn settle<H: Held>(mut held: H, cost: Cost, task: &mut Task) -> Result<H> {
    task.counters.add(Counter::Nodes, held.names().len() as u64);
    let (count, nodes) = (held.names().len(), cost.of_nodes(held.names()));
    if let Some(edges) = held.edges().filter(|edges| edges.has_spilled()) {
        suggest((nodes + cost.of_edges(edges.len(), count)) as f64, task);
    }
    let on_disk = held.edges().filter(|edges| edges.has_spilled() || task.plan == Plan::Disk);
    task.counters.add(if on_disk.is_some() { Counter::Disk } else { Counter::Memory }, 1);
    on_disk.map_or(Ok(()), EdgeBuffer::spill)?;
    Ok(held)
}

/// Chooses the plan for a graph that was sent in blocks. Returns true for `rounds`.
pub fn choose(size: &Size, cost: Cost, task: &mut Task) -> Result<bool> {
    let fits = needed(size, cost, task.plan) <= task.budget() as f64 && size.can_be_numbered();
    let takes_rounds = match task.plan {
        Plan::Rounds => true,
        Plan::Auto if !cost.needs_one_task => {
            !fits || (task.relays() && size.edges > MOST_EDGES_OF_A_TASK)
        }
        _ if fits => false,
        _ => return Err(refusal(size, cost, task)),
    };
    if !fits && size.can_be_numbered() {
        suggest(needed(size, cost, Plan::Auto), task);
    }
    task.counters.add(Counter::Estimate, size.nodes as u64);
    task.counters.add(Counter::Edges, size.edges as u64);
    task.counters.add(Counter::Fits, (!takes_rounds).into());
    task.counters.add(Counter::Rounds, takes_rounds.into());
    Ok(takes_rounds)
}

/// Refuses the plan `rounds` before any input is read, if the job has none.
pub fn check_rounds(cost: Cost) -> Result<()> {
    if !cost.needs_one_task {
        return Ok(());
    }
    let million =
        Size { nodes: 1e6, edges: 1e12, name: 8.0, highest_value: NO_VALUE }.least_budget(cost);
    Err(usage(format!(
        "this job has no plan 'rounds'; one task must hold its nodes, which needs --memory {} for each million with short ids",
        budget_of(million as usize)
    )))
}

/// Reports the budget that a faster plan needs, with a margin for per-thread costs.
pub fn suggest(bytes: f64, task: &mut Task) {
    if task.plan == Plan::Auto {
        task.counters.add(Counter::Wanted, (1.05 * bytes / 1024.0).ceil() as u64);
    }
}

/// The least budget with which one task holds the graph.
fn needed(size: &Size, cost: Cost, plan: Plan) -> f64 {
    if plan == Plan::Memory { size.bytes_in_memory(cost) } else { size.least_budget(cost) }
}

fn refusal(size: &Size, cost: Cost, task: &Task) -> anyhow::Error {
    let plan = format!("--plan {:?}", task.plan).to_lowercase();
    let (who, other) = match task.plan {
        Plan::Auto => ("this job has no plan 'rounds', so one task".to_owned(), ""),
        Plan::Disk if cost.needs_one_task => (plan, ""),
        _ => (plan, ", or take --plan auto"),
    };
    if !size.can_be_numbered() {
        return usage(format!("{who} cannot hold so many nodes; cut the graph down{other}"));
    }
    let budget = budget_of(needed(size, cost, task.plan).max(task.budget() as f64) as usize + 1);
    usage(format!("{who} needs --memory {budget} for this graph; give that{other}"))
}
