//! `term⇥count`: the commonest terms of a text.
//!
//! Two steps. A mapper counts within its block and sends `term⇥count`. Each reducer adds those up
//! and keeps its own best, and then one reducer merges them, as [`Top`]. So it shuffles a line for
//! each distinct term in each block.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, READ, Stage, TOP, unknown_stage};
use super::options;
use crate::graph::Dictionary;
use crate::graph::id::Ordered;
use crate::input::{self, Layout, Reading, TextOptions};
use crate::steps::top::{Entry, Top};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Find the commonest terms of a text",
    input: "Text. A term is a lower-cased run of Unicode letters and digits.",
    output: "term<TAB>count, commonest first, ties by bytes",
    example: "novel.txt --top 20",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// How many terms to print
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = options::positive)]
    top: usize,
    #[command(flatten)]
    text: TextOptions,
}

#[derive(Default)]
struct Counts {
    terms: Dictionary,
    counts: Vec<u64>,
}

impl Counts {
    fn add(&mut self, word: &str) {
        let is_lower = word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let term = if is_lower {
            self.terms.add(word.as_bytes())
        } else {
            self.terms.add(word.to_lowercase().as_bytes())
        };
        self.counts.resize(self.terms.len(), 0);
        self.counts[term as usize] += 1;
    }

    fn send(&mut self, task: &mut Task) -> Result<()> {
        self.terms
            .nodes()
            .zip(self.counts.drain(..))
            .try_for_each(|(term, count)| task.out.row((self.terms.field(term), count)))?;
        self.terms.clear();
        Ok(())
    }
}

impl Options {
    fn sum(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut top = Top::new(self.top, task);
        while let Some(term) = records.next_group()? {
            let mut count = 0_u64;
            while let Some(mut record) = records.next()? {
                count = count.saturating_add(record.value.take()?);
            }
            top.offer(Entry {
                rank: !count,
                name: [&[Ordered::TEXT], &term[..]].concat(),
                value: count,
            })?;
        }
        top.send(&mut task.out)
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.text.reading(Layout::Words)
    }

    fn columns(&self) -> Option<&'static str> {
        Some("term,count")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let mut counts = Counts::default();
        input::each_line(&self.reading(), task, |line, task| {
            input::words(line).for_each(|word| counts.add(word));
            if counts.terms.bytes() + 8 * counts.terms.len() > task.budget {
                counts.send(task)
            } else {
                Ok(())
            }
        })?;
        counts.send(task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => self.sum(records, task),
            TOP => Top::gather(self.top, records, task)?.print(&mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}
