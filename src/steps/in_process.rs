//! Runs a program inside a test, under every plan.

use std::io::{Cursor, Read, Seek};

use anyhow::Result;
use itertools::Itertools;

use super::plan::Feed;
use super::{Stage, map, read, reduce};
use crate::graph::Sink;
use crate::runtime::program::Program;
use crate::stream::{Counter, Output, Plan, Records, Task, control};

impl Feed for &[[u32; 2]] {
    fn pour<S: Sink>(
        self,
        _: &mut Task,
        sink: &mut S,
        _: impl FnMut(&mut S, &mut Task) -> Result<()>,
    ) -> Result<()> {
        for ends in self {
            let ends = ends.map(|id| sink.names_mut().add(id.to_string().as_bytes()));
            sink.add(&[ends], &[]);
        }
        Ok(())
    }
}

/// The program's rows, which must be the same under every plan.
pub fn rows(program: &impl Program, edges: &[[u32; 2]]) -> String {
    let results = [Plan::Memory, Plan::Disk, Plan::Rounds].map(|plan| {
        let mut task = Task::new(Output::new(std::io::sink()), 1 << 20);
        (task.plan, task.sole) = (plan, plan != Plan::Rounds);
        let mut lines = String::new();
        run(&mut task, &mut lines, |_, task| read(program, edges, task));
        if plan != Plan::Rounds {
            run(&mut task, &mut lines, |records, task| control::receive(records, task).map(drop));
            return lines;
        }
        let mut step = |stage| {
            run(&mut task, &mut lines, |records, task| reduce(program, stage, records, task));
            let has_labels = lines.contains("-members\t");
            (task.aggregate(Counter::Running).is_ok_and(|running| running > 0), has_labels)
        };
        for stage in [Stage::Read, Stage::Route, Stage::Number, Stage::Translate, Stage::Link] {
            step(stage);
        }
        let last =
            std::iter::repeat_with(|| step(Stage::Superstep)).find(|(is_running, _)| !is_running);
        if last.is_some_and(|(_, has_labels)| has_labels) {
            step(Stage::Label);
        }
        run(&mut task, &mut lines, |records, task| map(Stage::Rows, records, task));
        run(&mut task, &mut lines, |records, task| reduce(program, Stage::Rows, records, task));
        lines
    });
    results.into_iter().all_equal_value().unwrap()
}

/// Sorts the lines, and replaces them with what the work makes of them.
fn run(
    task: &mut Task,
    lines: &mut String,
    work: impl FnOnce(&mut Records, &mut Task) -> Result<()>,
) {
    let sorted: String = lines.split_inclusive('\n').sorted().collect();
    let mut file = tempfile::tempfile().unwrap();
    task.out = Output::new(file.try_clone().unwrap());
    work(&mut Records::new(Cursor::new(sorted)), task).and_then(|()| task.out.flush()).unwrap();
    for (counter, value) in std::mem::take(&mut task.counters).0 {
        task.aggregates.insert(0, (counter.name(), value));
    }
    lines.clear();
    file.rewind().and_then(|()| file.read_to_string(lines)).unwrap();
}
