//! The steps of `degrees`.
//!
//! Repeated edges are one edge, so blocks send lists, `node⇥1-out⇥id…` and `node⇥2-in⇥id…`, and the
//! reducer counts their distinct ids. That shuffles the graph twice over. For a histogram, each
//! reducer counts its own nodes and a second step adds those counts up.

mod histogram;
mod weighted;

use std::sync::Mutex;

use anyhow::Result;

use self::histogram::Histogram;
use super::question::{Question, Stages};
use crate::algorithms::{Algorithm, DegreeSide, Degrees};
use crate::base::Error;
use crate::graph::{Cost, Subject};
use crate::input::{ReadOptions, Reading};
use crate::steps::lists::{self, Merger};
use crate::steps::plan;
use crate::steps::program::{READ, TOP, unknown_stage};
use crate::steps::top::{self, Ranking};
use crate::stream::{Records, Task};
use crate::table::collected::{Table, Tables};
use crate::table::{Results, Schema, Value};

pub type Definition = Question<Degrees, Counting>;

parameters! {
    pub struct Counting {
        /// Draw that histogram, in log bins.
        plot: bool,
    }
}

impl Stages<Degrees> for Counting {
    const OWN: &'static [(&'static str, &'static str)] = &[("histogram", "added up the counts")];

    fn settle(job: &mut Definition, input: ReadOptions) -> Result<Reading, Error> {
        job.algorithm.histogram |= job.stages.plot;
        if job.algorithm.by != DegreeSide::Both && job.top().is_none() {
            return Err(Error::parameter("`by` needs `top`"));
        }
        Reading::graph(input, job.algorithm.wants())
    }

    fn schema(job: &Definition) -> Option<Schema> {
        (!job.stages.plot).then(|| job.table())
    }

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        vec![("histogram", job.algorithm.histogram)]
    }

    fn is_one_step(job: &Definition) -> bool {
        !job.algorithm.histogram && job.top().is_none()
    }

    fn solve(job: &Definition, graph: Subject, task: &mut Task) -> Result<()> {
        if !job.stages.plot {
            return job.write_rows(graph, task);
        }
        let (schema, mut histogram) = (&job.table(), Histogram::default());
        let take = &mut |rows: Table| {
            let [degrees, nodes] =
                ["degree", "nodes"].map(|column| rows.counts(column).unwrap_or_default());
            degrees.iter().zip(nodes).for_each(|(&degree, &nodes)| histogram.add(degree, nodes));
            Ok(())
        };
        let sink = Tables { schema, take: Mutex::new(take) };
        job.algorithm.solve(
            graph,
            &task.resources,
            &mut Results::new(schema, None, &sink, task.budget()),
        )?;
        histogram.print(true, &mut task.out)
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        if job.algorithm.weighted {
            return weighted::read(
                (&job.table(), job.top()),
                (job.is_undirected, job.algorithm.digits),
                reading,
                task,
            );
        }
        let whole = plan::load_or_shuffle(reading, Cost::LISTS, task, |block, task| {
            lists::send_neighbours(block, |_| (), !job.is_undirected, task)
        })?;
        whole.map_or(Ok(()), |block| job.solve(block, task))
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let schema = job.table();
        let ranking = Ranking::new((&schema, job.top()), task);
        match stage {
            READ if job.algorithm.weighted => {
                weighted::add_up((job.is_undirected, job.algorithm.digits), ranking, records, task)
            }
            READ => count(job, ranking, records, task),
            TOP => top::print(job.top(), records, task),
            "histogram" => Histogram::gather(records)?.print(job.stages.plot, &mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}

fn count(
    job: &Definition,
    mut ranking: Ranking,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let (mut merger, mut histogram) = (Merger::new(task), Histogram::default());
    let sides = if job.is_undirected { 1 } else { 2 };
    while let Some(node) = records.next_group()? {
        let out = merger.add_kind(records, lists::TARGETS)?.count()?;
        let into = merger.add_kind(records, lists::SOURCES)?.count()?;
        if job.algorithm.histogram {
            histogram.add(out + into, 1);
        } else {
            ranking.row(&node, &[out, into].map(Value::Count)[..sides], &mut task.out)?;
        }
    }
    ranking.finish(&mut task.out)?;
    histogram.send(&mut task.out)
}
