//! The first two steps of most graph jobs.
//!
//! `read` loads the input block by block. A sole mapper whose block holds it all solves the job
//! there and then. Otherwise each block leaves as packs, and a statistics says whether the graph
//! fits one task after all. If so, `whole` brings the packs to one reducer, which solves it.
//!
//! Records: `ANY⇥pack⇥source⇥target…⇥⇥source…`, and those of [`statistics`] and [`standings`].

use anyhow::Result;

use super::standings::{self, DegreeSums, STANDINGS};
use super::statistics::{self, Shares, Size, Statistics};
use crate::graph::{Address, Block, Cost, Csr, Dictionary, Outbox, Pack, Repeats, Sink, id};
use crate::input::{self, Reading};
use crate::jobs::costars::casts;
use crate::stream::Counter;
use crate::stream::{Records, Task};

pub const PACK: &str = "pack";

/// What a job's later steps take a node's neighbours to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Neighbours {
    Targets,
    Either,
    /// Either, with weights that tell which way the arcs ran.
    Marked,
}

/// How a job holds a graph.
#[derive(Clone, Copy)]
pub struct Shape {
    pub weighted: bool,
    pub repeats: Repeats,
    pub neighbours: Neighbours,
    /// Of a block that is solved, or packed.
    pub cost: Cost,
    /// What a node's state takes in a part.
    pub state_bytes: usize,
    /// Each node of a block gets a row in its packs, even one that another row names.
    pub has_all_rows: bool,
    /// Later steps order the nodes by [`standings`].
    pub needs_standings: bool,
}

impl Shape {
    pub const PLAIN: Self = Self {
        weighted: false,
        repeats: Repeats::DropUnsorted,
        neighbours: Neighbours::Targets,
        cost: Cost { edge: 12, node: 48 },
        state_bytes: 16,
        has_all_rows: true,
        needs_standings: false,
    };

    /// Makes a block's lists those of the neighbours. Returns what to do with repeats in them.
    pub fn symmetrise(self, block: &mut Block) -> Repeats {
        if self.neighbours != Neighbours::Targets {
            block.edges.ignore_direction(self.neighbours == Neighbours::Marked);
        }
        self.symmetrised().repeats
    }

    /// The shape of the lists after [`Self::symmetrise`].
    pub fn symmetrised(self) -> Self {
        match self.neighbours {
            Neighbours::Marked => Self { weighted: true, repeats: Repeats::Directions, ..self },
            _ => self,
        }
    }
}

/// A sink that can give up what it holds as a block.
pub trait Held: Sink {
    fn new(cost: Cost) -> Self;
    fn take_block(&mut self) -> Block;
}

impl Held for Block {
    fn new(cost: Cost) -> Self {
        Self::new(cost)
    }

    fn take_block(&mut self) -> Block {
        self.take()
    }
}

pub trait GraphJob {
    type Held: Held;

    fn shape(&self) -> Shape;

    /// Ids from the options, each with its option, which must be nodes of the graph.
    fn named(&self) -> Vec<(&'static str, &str)> {
        Vec::new()
    }

    /// How to share out a graph that does not fit.
    fn shares(&self, size: &Size, task: &Task) -> Shares {
        size.shares(self.shape(), task.budget)
    }

    /// Writes the result for a graph that is held whole.
    fn solve(&self, graph: Self::Held, task: &mut Task) -> Result<()>;
}

/// Where a job's graph comes from.
pub enum Feed<'a> {
    Files(Reading),
    /// The co-star graph of the records that [`casts::pair_up`] wrote.
    Casts(&'a mut Records),
}

impl Feed<'_> {
    /// Like [`input::load`], and true only if the sink holds the graph of all mappers.
    pub fn pour<S: Sink>(
        self,
        task: &mut Task,
        sink: &mut S,
        flush: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<bool> {
        let is_whole = match self {
            Self::Files(reading) => input::load(&reading, task, sink, flush)?,
            Self::Casts(records) => casts::load(records, task, sink, flush)?,
        };
        if is_whole && task.sole {
            task.counters.add(Counter::Nodes, sink.names().len() as u64);
        }
        Ok(is_whole && task.sole)
    }
}

pub fn read<J: GraphJob>(job: &J, feed: Feed, task: &mut Task) -> Result<()> {
    let (shape, named) = (job.shape(), job.named());
    let mut held = J::Held::new(shape.cost);
    let mut statistics = Statistics::new(&named);
    let mut degrees = shape.needs_standings.then(DegreeSums::new);
    let mut flush = |held: &mut J::Held, task: &mut Task| {
        let (names, lists) = held.take_block().into_lists(shape.repeats);
        statistics.count(&names, lists.edge_count());
        send((&names, &lists), shape, degrees.as_mut(), task)
    };
    if feed.pour(task, &mut held, &mut flush)? {
        statistics::require(&named, |at| held.names().find(named[at].1.as_bytes()).is_some())?;
        task.out.begin_answer()?;
        return job.solve(held, task);
    }
    flush(&mut held, task)?;
    degrees.map_or(Ok(()), |degrees| degrees.send(task))?;
    statistics.send(task)
}

fn send(
    (names, lists): (&Dictionary, &Csr),
    shape: Shape,
    mut degrees: Option<&mut DegreeSums>,
    task: &mut Task,
) -> Result<()> {
    let in_degrees = lists.in_degrees();
    let mut outbox = Outbox::new(task);
    // Any reducer will do, so the group only has to vary.
    let mut sent = names.nodes().next().map_or(0, |node| id::hash(names.name(node)) >> 16);
    for node in lists.nodes() {
        let (targets, sources) = (lists.targets(node), in_degrees[node as usize]);
        if let Some(degrees) = &mut degrees {
            degrees.add(names.name(node), targets.len() as u64 + u64::from(sources));
        }
        if shape.has_all_rows || !targets.is_empty() || sources == 0 {
            let to = Address::new((sent >> 16) % 4096, PACK);
            outbox.send_edges(
                &mut task.out,
                to,
                names.field(node),
                (names, targets, lists.weights(node)),
            )?;
            sent += 1 + targets.len() as u64;
        }
    }
    outbox.flush(&mut task.out)
}

/// The reducer of `read`: passes the packs on, and plans the steps to come.
pub fn plan(job: &impl GraphJob, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(group) = records.next_group()? {
        if group == statistics::GROUP.as_bytes() {
            let size = Statistics::gather(&job.named(), records)?.size();
            size.report(job.shape(), job.shares(&size, task), task);
        } else if group == standings::GROUP.as_bytes() {
            task.out.row((group, STANDINGS, DegreeSums::gather(records)?.into_standings()))?;
        }
        while let Some(record) = records.next_of(PACK)? {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

/// The reducer of `whole`.
pub fn whole<J: GraphJob>(job: &J, records: &mut Records, task: &mut Task) -> Result<()> {
    let held = gather(job.shape(), records)?;
    task.counters.add(Counter::Answered, 1);
    job.solve(held, task)
}

pub fn gather<H: Held>(shape: Shape, records: &mut Records) -> Result<H> {
    let (mut held, mut pack) = (H::new(shape.cost), Pack::default());
    while records.next_group()?.is_some() {
        records.next_of(STANDINGS)?;
        while let Some(record) = records.next_of(PACK)? {
            pack.load(record.payload, shape.weighted, &mut held)?;
        }
    }
    Ok(held)
}

/// For the mapper after `read`: loads the packs, a budget's worth at a time.
pub fn each_block(
    shape: Shape,
    records: &mut Records,
    task: &mut Task,
    mut visit: impl FnMut(Block, &mut Task) -> Result<()>,
) -> Result<()> {
    let (mut block, mut pack) = (Block::new(shape.cost), Pack::default());
    while let Some(record) = records.any()? {
        pack.load(record.payload, shape.weighted, &mut block)?;
        if block.bytes() > task.budget {
            visit(block.take(), task)?;
        }
    }
    visit(block, task)
}
