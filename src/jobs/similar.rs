//! The steps of `similar`.
//!
//! | Step | Its reducer gets | And sends |
//! |---|---|---|
//! | `size` | `node⇥own⇥SHARED⇥WEIGHT…` | `shared⇥holders⇥HOLDER`, which is `node␟size␟weight` |
//! | `hubs` | those | the lists that count, and how many pairs they make |
//! | `pair` | those lists | `node⇥via⇥SHARED⇥SIZE⇥TERM⇥HOLDER…` |
//! | `gather` | those | the rows |

use anyhow::Result;

use super::question::{Question, Stages};
use crate::algorithms::similar::scoring::Norm;
use crate::algorithms::{Algorithm, Similar, checks};
use crate::base::error::shown;
use crate::base::fields::{Joined, Parted, unjoin};
use crate::base::number::{Padded, Score};
use crate::base::{Fields, Put, Sorter};
use crate::graph::id::Ordered;
use crate::graph::weights::WeightSum;
use crate::graph::{Block, Cost, Repeats, Weights};
use crate::input::Reading;
use crate::steps::lines::{self, Lines, Rest};
use crate::steps::lists;
use crate::steps::plan::Feed;
use crate::steps::program::{READ, WHOLE, unknown_stage};
use crate::stream::{Records, Spool, Task};
use crate::table::Report;

const OWN: &str = "own";
const HOLDERS: &str = "holders";
const VIA: &str = "via";

pub type Definition = Question<Similar, Comparing>;

parameters! {
    pub struct Comparing {}
}

fn rest(job: &Definition) -> Rest {
    if job.algorithm.wants().weights == Weights::Ignored { Rest::Ignored } else { Rest::Weight }
}

impl Stages<Similar> for Comparing {
    const OWN: &'static [(&'static str, &'static str)] = &[
        ("size", "counted each node's neighbours"),
        ("hubs", "listed the nodes that share each neighbour"),
        ("pair", "paired those nodes"),
        ("gather", "ranked each node's pairs"),
    ];

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        let block = lines::read(reading, job.algorithm.cost(), &job.algorithm.named(), task)?;
        block.map_or(Ok(()), |block| job.solve(block, task))
    }

    fn map(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        if stage != "size" {
            return records.forward(&mut task.out);
        }
        let send = |block: &mut Block, task: &mut Task| {
            let (names, own) =
                block.take().into_edge_list(task.budget())?.into_lists(Repeats::Keep, |_| ())?;
            own.reader().each_row(own.nodes().filter(|&node| own.degree(node) > 0), |node, row| {
                lists::send(
                    task,
                    (names.field(node), OWN),
                    row.edges().map(|(shared, weight)| (names.field(shared), weight)),
                )
            })
        };
        let mut block = Block::new(Cost::LISTS.weighted());
        Lines { records, side: job.algorithm.side(), rest: rest(job), forwards: &[] }
            .pour(task, &mut block, send)?;
        send(&mut block, task)
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => lines::plan(job.algorithm.cost(), &job.algorithm.named(), records, task),
            WHOLE => {
                job.solve(lines::gather(job.algorithm.cost(), rest(job), records, task)?, task)
            }
            "size" => size(rest(job) == Rest::Weight, records, task),
            "hubs" => hubs(&job.algorithm, records, task),
            "pair" => pair(&job.algorithm, records, task),
            "gather" => gather(&job.algorithm, records, task),
            _ => Err(unknown_stage()),
        }
    }
}

fn size(is_weighted: bool, records: &mut Records, task: &mut Task) -> Result<()> {
    let (mut lines, mut own) = (Sorter::new(task.budget() / 2), Spool::new(task));
    while let Some(node) = records.next_group()? {
        while let Some(mut record) = records.next_of(OWN)? {
            while !record.payload.is_empty() {
                lines.push(Joined((Ordered(record.payload.id()?), record.payload.id()?)))?;
            }
        }
        let (mut norm, mut open): (Norm, Option<(Vec<u8>, WeightSum)>) = Default::default();
        let mut close = |(shared, sum): (Vec<u8>, WeightSum)| {
            let weight =
                sum.finite(|| format!("between {} and {}", shown(&node), shown(&shared)))?;
            norm.bound(weight);
            own.push(Joined((shared, weight)))
        };
        lines.drain(|line| {
            let (shared, weight) = unjoin(Ordered::id_in(line));
            open.take_if(|(last, _)| last != shared).map_or(Ok(()), &mut close)?;
            Fields(weight).take().map(|weight| {
                open.get_or_insert_with(|| (shared.to_vec(), WeightSum::default())).1.add(weight)
            })
        })?;
        open.map_or(Ok(()), close)?;
        own.each_item(|item| Fields(unjoin(item).1).take().map(|weight| norm.add(weight)))?;
        own.each_item(|item| {
            let (shared, weight) = unjoin(item);
            let weight = if is_weighted { norm.unit(Fields(weight).take()?) } else { 1.0 };
            task.out.row((shared, HOLDERS, Joined((&node, own.len(), weight + 0.0))))
        })?;
        own.clear();
    }
    Ok(())
}

/// Visits each shared neighbour with its holders.
fn each_list(
    records: &mut Records,
    task: &mut Task,
    mut visit: impl FnMut(&[u8], &Spool, &mut Task) -> Result<()>,
) -> Result<()> {
    let mut holders = Spool::new(task);
    while let Some(shared) = records.next_group()? {
        while let Some(mut record) = records.next_of(HOLDERS)? {
            record.payload.run().try_for_each(|holder| holders.push(holder))?;
        }
        visit(&shared, &holders, task)?;
        holders.clear();
    }
    Ok(())
}

fn hubs(similar: &Similar, records: &mut Records, task: &mut Task) -> Result<()> {
    /// The reducers' figures add up, and must stay a whole number that a counter holds.
    const MOST_PAIRS: f64 = 1e15;
    let (mut pairs, mut report) = (0.0, Report::default());
    each_list(records, task, |shared, holders, task| {
        if !similar.scoring().counts(holders.len() as usize) {
            return Ok(());
        }
        pairs += (holders.len() as f64).powi(2);
        holders.each_chunk(|chunk| task.out.row((shared, HOLDERS, chunk)))
    })?;
    report.set("pairs", pairs.min(MOST_PAIRS));
    task.counters.add_figures(&report);
    Ok(())
}

fn pair(similar: &Similar, records: &mut Records, task: &mut Task) -> Result<()> {
    let wanted = checks::distinct(&similar.r#for);
    each_list(records, task, |shared, holders, task| {
        holders.each_item(|holder| {
            let (node, rest) = unjoin(holder);
            let (size, weight) = unjoin(rest);
            if !wanted.is_empty() && !wanted.contains(node) {
                return Ok(());
            }
            let term = similar.scoring().term(holders.len() as usize, Fields(weight).take()?);
            holders.each_chunk(|chunk| task.out.row((node, VIA, (shared, size, term), chunk)))
        })
    })
}

fn gather(similar: &Similar, records: &mut Records, task: &mut Task) -> Result<()> {
    let scoring = similar.scoring();
    let (mut terms, mut ranked) =
        (Sorter::new(task.budget() / 2), Sorter::new(task.budget() / 4).first(similar.top));
    while let Some(node) = records.next_group()? {
        let mut own_size = 0.0;
        while let Some(mut record) = records.next_of(VIA)? {
            let (shared, factor): (_, f64);
            (shared, (own_size, factor)) = (record.payload.id()?, record.payload.take()?);
            for (other, rest) in
                record.payload.run().map(unjoin).filter(|&(other, _)| other != node)
            {
                let (size, weight) = unjoin(rest);
                terms.push(Joined((
                    other,
                    size,
                    Ordered(shared),
                    factor * Fields(weight).take::<f64>()?,
                )))?;
            }
        }
        let mut open: Option<(Vec<u8>, f64, f64)> = None;
        let mut close = |(other, size, sum): (Vec<u8>, f64, f64)| {
            let score = Score::new(scoring.score(sum, [own_size, size]));
            let entry = Joined((Padded(score.falling()), Ordered(&other), score));
            if scoring.keeps(score) { ranked.push(entry) } else { Ok(()) }
        };
        let mut parted = Vec::new();
        terms.drain(|item| {
            parted.clear();
            Parted(item).put(&mut parted);
            let mut fields = Fields(&parted);
            let (other, size, _, term): (_, f64, _, f64) =
                (fields.id()?, fields.take()?, fields.id()?, fields.take()?);
            open.take_if(|(last, ..)| last != other).map_or(Ok(()), &mut close)?;
            open.get_or_insert_with(|| (other.to_vec(), size, 0.0)).2 += term;
            Ok(())
        })?;
        open.map_or(Ok(()), close)?;
        ranked.drain(|entry| task.out.row((&node, Parted(Ordered::id_in(unjoin(entry).1)))))?;
    }
    Ok(())
}
