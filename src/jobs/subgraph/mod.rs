//! The steps of `subgraph`.
//!
//! Under the plan `rounds`, the lines go as luggage through one chain for each way of picking. The
//! nodes that a chain picks join them, and [`join`] then keeps the lines between picked nodes.

mod join;
mod rows;

use std::path::PathBuf;

use anyhow::Result;

use super::job::IdTable;
use super::question::{Question, Stages};
use crate::algorithms::subgraph::largest::Largest;
use crate::algorithms::{Algorithm, Bfs, KCore, Subgraph};
use crate::base::fields::unjoin;
use crate::base::{Error, Fields};
use crate::graph::{Block, Side, Wants, Weights, id};
use crate::input::{ReadOptions, Reading};
use crate::steps::lines::{self, HEADER, LINES, Lines, Rest};
use crate::steps::luggage::Luggage;
use crate::steps::part::{self, COLLECT, SEND};
use crate::steps::program::{READ, WHOLE, unknown_stage};
use crate::stream::{Counter, Records, Task};
use crate::table::Schema;

pub type Definition = Question<Subgraph, Cutting>;

parameters! {
    pub struct Cutting {
        /// Pick the nodes in this table of nodes, such as another job's result.
        keep: Option<PathBuf> => "FILE",
        /// Print the kept rows of a table whole, under their header.
        rows: bool,
    }
}

impl Stages<Subgraph> for Cutting {
    const OWN: &'static [(&'static str, &'static str)] = &[
        ("sources", "kept the lines whose sources were picked"),
        ("targets", "kept the lines whose targets were picked"),
        ("lines", "put the rows in order"),
    ];

    fn settle(job: &mut Definition, input: ReadOptions) -> Result<Reading, Error> {
        if !job.stages.rows {
            return Reading::graph(input, job.algorithm.wants());
        } else if job.algorithm.sum {
            return Err(Error::parameter("`rows` cannot be used with `sum`"));
        }
        let wants = Wants { weights: Weights::Ignored, ..job.algorithm.wants() };
        Ok(Reading { carries_rows: true, ..Reading::graph(input, wants)? })
    }

    fn id_tables(job: &Definition) -> Vec<IdTable> {
        let table =
            |path: &PathBuf| IdTable { path: path.clone(), parameter: "only", may_be_empty: true };
        job.stages.keep.iter().map(table).collect()
    }

    fn schema(job: &Definition) -> Option<Schema> {
        Some(Schema { has_header: job.stages.rows, ..job.table() })
    }

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        let Subgraph { around, largest_component, min_core, .. } = &job.algorithm;
        vec![
            ("around", !around.is_empty() || job.has_ids()),
            ("largest", *largest_component),
            ("cores", min_core.is_some()),
            ("rows", job.stages.rows),
        ]
    }

    fn answers_alone(job: &Definition) -> bool {
        !job.stages.rows
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        let block = lines::read(reading, job.algorithm.cost(), &job.algorithm.named(), task)?;
        block.map_or(Ok(()), |block| write(job, block, task))
    }

    fn map(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let forwards = &[HEADER, LINES, join::PICKED];
        let lines = |records, side| Lines { records, side, rest: Rest::Ignored, forwards };
        match part::split(stage) {
            ("around", SEND) => {
                let (side, _) = job.algorithm.reach(job.is_undirected);
                part::send(&search(job), lines(records, side), task)
            }
            ("largest", SEND) => part::send(&Largest, lines(records, Side::Out), task),
            ("cores", SEND) => part::send(&KCore::new(), lines(records, Side::Out), task),
            (part, COLLECT) => {
                collect(job.algorithm.min_core.filter(|_| part == "cores"), records, task)
            }
            ("", "sources") => join::by_source(records, task),
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let cutter = || {
            let parts = Self::flags(job).into_iter().filter(|&(name, has)| has && name != "rows");
            join::Cutter {
                subgraph: &job.algorithm,
                parts: parts.count(),
                has_rows: job.stages.rows,
            }
        };
        match part::split(stage) {
            ("", READ) => lines::plan(job.algorithm.cost(), &job.algorithm.named(), records, task),
            ("", WHOLE) => {
                task.tally.offers_weights = task.aggregate(Counter::Offered)? > 0;
                let rest = if job.stages.rows { Rest::Cells } else { Rest::Weight };
                write(job, lines::gather(job.algorithm.cost(), rest, records, task)?, task)
            }
            ("around", stage) => part::reduce(&search(job), stage, records, task),
            ("largest", stage) => part::reduce(&Largest, stage, records, task),
            ("cores", stage) => part::reduce(&KCore::new(), stage, records, task),
            ("", "sources") => cutter().keep_sources(records, task),
            ("", "targets") => cutter().keep_targets(records, task),
            ("", "lines") => cutter().print(records, task),
            _ => Err(unknown_stage()),
        }
    }
}

fn write(job: &Definition, block: Block, task: &mut Task) -> Result<()> {
    if job.stages.rows {
        rows::write((&job.algorithm, job.is_undirected), block, task)
    } else {
        job.solve(block, task)
    }
}

fn search(job: &Definition) -> Bfs {
    let search = Bfs::new().max_hops(job.algorithm.reach(job.is_undirected).1).reached(true);
    job.algorithm.around.iter().fold(search, Bfs::source)
}

/// Picks each node that has a row, if the number in that row is high enough.
fn collect(least: Option<u64>, records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(record) = records.any()? {
        let (node, number) = unjoin(record.group);
        if Luggage::is(record.group) {
            task.out.row(record.line)?;
        } else if Some(Fields(number).take()?) >= least {
            task.out.row((Luggage(id::hash(node)), join::PICKED, node))?;
        }
    }
    Ok(())
}
