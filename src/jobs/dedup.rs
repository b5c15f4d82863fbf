//! Each distinct line once, in byte order.
//!
//! One step. A mapper drops the repeats within its block and sends `LINE⇥`.

use anyhow::Result;

use super::job::{Defined, Job};
use crate::algorithms::{About, Theme};
use crate::base::Error;
use crate::graph::Dictionary;
use crate::input::{InputKind, Layout, ReadOptions, Reading};
use crate::stream::line_key::{Escaped, unescape};
use crate::stream::{Records, Task};
use crate::table::Schema;

parameters! {
    pub struct Definition {}
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Records,
        summary: "Print each distinct line once",
        input: "Any lines.",
        output: "The distinct lines, in byte order",
        example: "monday.log tuesday.log",
    };
    const INPUT: InputKind = InputKind::Text;
    const IS_ONE_PIPE: bool = true;
}

fn send(lines: &mut Dictionary, task: &mut Task) -> Result<()> {
    lines.nodes().try_for_each(|line| task.out.row((Escaped(lines.name(line)), "")))?;
    lines.clear();
    Ok(())
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        Reading::text(input, Layout::Lines)
    }

    fn schema(&self) -> Option<Schema> {
        None
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        let mut lines = Dictionary::default();
        task.each_line(reading, |line, task| {
            lines.add(line);
            if lines.bytes() > task.budget() { send(&mut lines, task) } else { Ok(()) }
        })?;
        send(&mut lines, task)
    }

    fn reduce(&self, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(key) = records.next_group()? {
            while records.next_of("")?.is_some() {}
            task.out.row(unescape(&key)?)?;
        }
        Ok(())
    }
}
