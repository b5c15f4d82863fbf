//! How a graph job runs: the vertex program, the choice of plan, and the plans themselves.

#[cfg(test)]
pub mod in_process;
pub mod lists;
pub mod packs;
pub mod pairs;
pub mod parts;
pub mod paths;
pub mod plan;
mod rounds;
pub mod rows;
pub mod statistics;
pub mod top;
pub mod total;

use anyhow::Result;

use self::plan::{Feed, Held, Loaded};
use self::rounds::{blocks, labels, link, numbering, partitions, superstep};
use crate::graph::Block;
use crate::runtime::local;
use crate::runtime::program::Program;
use crate::stream::{Counter, Records, Task};

/// The steps that the runtime takes for a job. `scripts/chains/program.sh` puts them in order.
#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
pub enum Stage {
    Read,
    Whole,
    Route,
    Number,
    Translate,
    Link,
    Superstep,
    Label,
    Paths,
    Rows,
    Top,
}

/// The mapper that reads the graph.
pub fn read(program: &impl Program, feed: impl Feed, task: &mut Task) -> Result<()> {
    hold_or_send(program, feed, task)?.map_or(Ok(()), |block| solve(program, block, task))
}

/// Like [`read`], for a job with its own kernel. Returns the graph if this task holds all of it.
pub fn hold_or_send<H: Held>(
    program: &impl Program,
    feed: impl Feed,
    task: &mut Task,
) -> Result<Option<H>> {
    let send = |block, task: &mut Task| blocks::send(program, block, task);
    match plan::load(feed, program.cost(), &program.named(), task, send)? {
        Loaded::Whole(held) => Ok(Some(held)),
        Loaded::Sent(statistics) => statistics.send(task).map(|()| None),
    }
}

/// Collects the graph in the reducer of `whole`. The caller must then write the result.
pub fn gather<H: Held>(
    program: &impl Program,
    records: &mut Records,
    task: &mut Task,
) -> Result<H> {
    task.counters.add(Counter::Answered, 1);
    plan::gather(blocks::Blocks(records), program.cost(), task)
}

pub fn solve(program: &impl Program, block: Block, task: &mut Task) -> Result<()> {
    local::solve(program, block.into_graph(task.budget)?, task)
}

/// The mapper of every step after `read`.
pub fn map(stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
    if stage == Stage::Rows { rows::select(records, task) } else { records.forward(&mut task.out) }
}

/// The reducer of every step. It is inlined so that a caller with a fixed stage links only that
/// stage's code.
#[inline(always)]
pub fn reduce<P: Program>(
    program: &P,
    stage: Stage,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    match stage {
        Stage::Read => partitions::plan(program.cost(), &program.named(), records, task),
        Stage::Whole => solve(program, gather(program, records, task)?, task),
        Stage::Route => numbering::route(records, task),
        Stage::Number => numbering::number(records, task),
        Stage::Translate => numbering::translate(P::DIRECTION, program.draw(), records, task),
        Stage::Link => link::link(program, records, task),
        Stage::Superstep => superstep::run(program, records, task),
        Stage::Label => labels::name(program.prints_sizes(), records, task),
        Stage::Paths => paths::double(program.has_few_paths(), records, task),
        Stage::Rows => rows::print(records, task),
        Stage::Top => top::print(program.top(), records, task),
    }
}
