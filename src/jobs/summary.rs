//! The steps of `summary`.
//!
//! Under the plan `rounds`, the lines go as luggage through one chain for each measure. What a
//! chain finds joins them, as `LUGGAGE⇥measures⇥JSON`, and the last step adds those up.

use anyhow::Result;

use super::question::{Question, Stages};
use super::triangles::Search;
use crate::algorithms::summary::Measures;
use crate::algorithms::triangles::want::Want;
use crate::algorithms::{Algorithm, Components, KCore, StrongComponents, Summary};
use crate::base::fields::unjoin;
use crate::base::{Fields, JOIN};
use crate::graph::{Block, Cost, Side};
use crate::input::Reading;
use crate::steps::lines::{self, LINES, Lines, Rest};
use crate::steps::lists::{self, Merger};
use crate::steps::luggage::{self, Luggage};
use crate::steps::part::{self, COLLECT, SEND};
use crate::steps::plan::Feed;
use crate::steps::program::{READ, WHOLE, unknown_stage};
use crate::stream::{Records, Task};
use crate::table::Schema;

const MEASURES: &str = "measures";

pub type Definition = Question<Summary, Measuring>;

parameters! {
    pub struct Measuring {}
}

impl Stages<Summary> for Measuring {
    const OWN: &'static [(&'static str, &'static str)] = &[
        ("degrees", "counted each node's edges"),
        ("orient", "listed each node's neighbours"),
        ("close", "found the triangles"),
        ("total", "added up the counts"),
    ];

    fn flags(job: &Definition) -> Vec<(&'static str, bool)> {
        vec![("full", job.algorithm.full)]
    }

    fn read(job: &Definition, reading: &Reading, task: &mut Task) -> Result<()> {
        lines::read(reading, job.algorithm.cost(), &[], task)?
            .map_or(Ok(()), |block| job.solve(block, task))
    }

    fn map(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let (part, stage) = part::split(stage);
        let is_last = part == if job.algorithm.full { "triangles" } else { "components" };
        let forwards = if is_last { &[MEASURES][..] } else { &[MEASURES, LINES] };
        let lines = |records| Lines { records, side: Side::Out, rest: Rest::Ignored, forwards };
        match (part, stage) {
            ("", "degrees") => send_neighbours(lines(records), task),
            (_, COLLECT) => collect(part, records, task),
            ("components", SEND) => part::send(&components(), lines(records), task),
            ("strong", SEND) => part::send(&strong_components(), lines(records), task),
            ("cores", SEND) => part::send(&KCore::new(), lines(records), task),
            ("triangles", SEND) => {
                part::take_rounds(task);
                triangles().read(lines(records), task)
            }
            ("triangles", _) => luggage::around(records, task, |records, task| {
                triangles().map(stage, records, task)
            }),
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match part::split(stage) {
            ("", READ) => lines::plan(job.algorithm.cost(), &[], records, task),
            ("", WHOLE) => {
                job.solve(lines::gather(job.algorithm.cost(), Rest::Ignored, records, task)?, task)
            }
            ("", "degrees") => luggage::around(records, task, count_degrees),
            ("", "total") => {
                let mut all = Measures::default();
                while let Some(record) = records.any()? {
                    all.merge(&serde_json::from_slice(record.payload.0)?);
                }
                all.rows(job.algorithm.full).try_for_each(|row| task.out.row(row))
            }
            (_, COLLECT) => records.forward(&mut task.out),
            ("components", stage) => part::reduce(&components(), stage, records, task),
            ("strong", stage) => part::reduce(&strong_components(), stage, records, task),
            ("cores", stage) => part::reduce(&KCore::new(), stage, records, task),
            ("triangles", stage) => luggage::around(records, task, |records, task| {
                part::take_rounds(task);
                triangles().reduce(if stage == SEND { READ } else { stage }, records, task)
            }),
            _ => Err(unknown_stage()),
        }
    }
}

fn components() -> Components {
    Components::new().sizes(true)
}

fn strong_components() -> StrongComponents {
    StrongComponents::new().sizes(true)
}

fn triangles() -> Search<'static> {
    Search {
        want: Want::Total,
        by_wedges: false,
        schema: Schema::measures(),
        top: None,
        named: Vec::new(),
    }
}

fn send(measures: &Measures, task: &mut Task) -> Result<()> {
    task.out.row((Luggage(0), MEASURES, serde_json::to_vec(measures)?))
}

fn send_neighbours(lines: Lines, task: &mut Task) -> Result<()> {
    let (mut block, mut measures) = (Block::new(Cost::LISTS), Measures::default());
    let mut flush = |block: &mut Block, task: &mut Task| {
        measures.lines += block.edges.len() as u64;
        lists::send_neighbours(block.take(), |_| (), true, task)
    };
    lines.pour(task, &mut block, &mut flush)?;
    flush(&mut block, task)?;
    send(&measures, task)
}

fn count_degrees(records: &mut Records, task: &mut Task) -> Result<()> {
    let (mut one_side, mut both_sides, mut measures) =
        (Merger::new(task), Merger::new(task), Measures::default());
    while let Some(node) = records.next_group()? {
        let (mut degrees, mut loops) = ([0; 2], 0);
        for (kind, degree) in [lists::TARGETS, lists::SOURCES].into_iter().zip(&mut degrees) {
            one_side.add_kind(records, kind)?.drain(|other| {
                (*degree, loops) = (*degree + 1, loops | u64::from(other == node));
                both_sides.add(Fields(other))
            })?;
        }
        let [out, into] = degrees;
        measures.add_node([out, into, out + into - both_sides.count()? - loops, loops]);
    }
    send(&measures, task)
}

/// Each row of a part ends in the one number that matters here.
fn collect(part: &str, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut measures = Measures::default();
    let number = |field: &[u8]| {
        Fields(field.rsplit(|&byte| byte == JOIN).next().unwrap_or_default()).take::<u64>()
    };
    while let Some(record) = records.any()? {
        match part {
            _ if Luggage::is(record.group) => task.out.row(record.line)?,
            "components" => measures.components.add(number(record.kind)?),
            "strong" => measures.strong_components.add(number(record.kind)?),
            "cores" => measures.max_core = measures.max_core.max(number(unjoin(record.group).1)?),
            _ => measures.triangles += number(record.kind)?,
        }
    }
    send(&measures, task)
}
