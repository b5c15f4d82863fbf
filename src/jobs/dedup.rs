//! Each distinct line once, in byte order.
//!
//! One step. A mapper drops the repeats within its block and sends `LINE⇥`. Hadoop would cut a
//! line at its tabs, so the bytes up to 0x0B are escaped, in a way that keeps their order.

use anyhow::{Result, bail};
use clap::Args;

use super::job::{About, Job, Stage};
use crate::graph::Dictionary;
use crate::input::{self, Layout, Reading, TextOptions};
use crate::stream::exit::shown;
use crate::stream::{Put, Records, Task};

pub const ABOUT: About = About {
    summary: "Print each distinct line once",
    input: "Any lines.",
    output: "The distinct lines, in byte order",
    example: "monday.log tuesday.log",
    is_one_pipe: true,
};

/// Comes before an escaped byte plus `@`. Alone, it is the empty line.
const ESCAPE: u8 = 0x0b;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    text: TextOptions,
}

struct Escaped<'a>(&'a [u8]);

impl Put for Escaped<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        if self.0.is_empty() {
            to.push(ESCAPE);
        }
        for run in self.0.split_inclusive(|&byte| byte <= ESCAPE) {
            match run {
                [plain @ .., last @ ..=ESCAPE] => {
                    to.extend(plain.iter().chain(&[ESCAPE, last + b'@']))
                }
                plain => to.extend_from_slice(plain),
            }
        }
    }
}

fn unescape(key: &[u8]) -> Result<Vec<u8>> {
    let mut runs = key.split(|&byte| byte == ESCAPE);
    let mut line = runs.next().unwrap_or_default().to_vec();
    for run in runs {
        match run {
            [escaped @ b'@'..=b'K', plain @ ..] => {
                line.extend([escaped - b'@'].iter().chain(plain))
            }
            [] if key == [ESCAPE] => {}
            _ => bail!("key {} was not written by dedup-map", shown(key)),
        }
    }
    Ok(line)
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
