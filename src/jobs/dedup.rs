//! Each distinct line once, in byte order.
//!
//! One step. A mapper drops the repeats within its block and sends `LINE⇥`.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use crate::graph::Dictionary;
use crate::input::{self, Layout, Reading, TextOptions};
use crate::stream::line_key::{Escaped, unescape};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Print each distinct line once",
    input: "Any lines.",
    output: "The distinct lines, in byte order",
    example: "monday.log tuesday.log",
    is_one_pipe: true,
};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    text: TextOptions,
}

fn send(lines: &mut Dictionary, task: &mut Task) -> Result<()> {
    lines.nodes().try_for_each(|line| task.out.row((Escaped(lines.name(line)), "")))?;
    lines.clear();
    Ok(())
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.text.reading(Layout::Lines)
    }

    fn columns(&self) -> Option<&'static str> {
        None
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let mut lines = Dictionary::default();
        input::each_line(&self.reading(), task, |line, task| {
            lines.add(line);
            if lines.bytes() > task.budget { send(&mut lines, task) } else { Ok(()) }
        })?;
        send(&mut lines, task)
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(key) = records.next_group()? {
            while records.next_of("")?.is_some() {}
            task.out.row(unescape(&key)?)?;
        }
        Ok(())
    }
}
