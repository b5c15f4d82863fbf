//! `term⇥count`: the commonest terms of a text.
//!
//! Two steps. A mapper counts within its block and sends `term⇥count`. Each reducer adds those up
//! and keeps its own best, and then one reducer merges them, as [`Top`]. So it shuffles a line for
//! each distinct term in each block.

use anyhow::Result;

use super::job::{Defined, Job};
use crate::algorithms::{About, Theme, checks};
use crate::base::Error;
use crate::graph::Dictionary;
use crate::graph::id::Ordered;
use crate::input::{self, InputKind, Layout, ReadOptions, Reading};
use crate::steps::program::{READ, TOP, unknown_stage};
use crate::steps::top::{Entry, Top};
use crate::stream::{Records, Task};
use crate::table::{Column, Schema};

parameters! {
    pub struct Definition {
        /// How many terms to print.
        top: usize = 10 => "K",
    }
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Records,
        summary: "Find the commonest terms of a text",
        input: "Text. A term is a lower-cased run of Unicode letters and digits.",
        output: "term<TAB>count, commonest first, ties by bytes",
        example: "novel.txt --top 20",
    };
    const INPUT: InputKind = InputKind::Text;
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

impl Definition {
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

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        checks::positive("top", self.top)?;
        Reading::text(input, Layout::Words)
    }

    fn schema(&self) -> Option<Schema> {
        Some(Schema::new([Column::id("term"), Column::count("count")]))
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        let mut counts = Counts::default();
        task.each_line(reading, |line, task| {
            input::words(line).for_each(|word| counts.add(word));
            if counts.terms.bytes() + 8 * counts.terms.len() > task.budget() {
                counts.send(task)
            } else {
                Ok(())
            }
        })?;
        counts.send(task)
    }

    fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => self.sum(records, task),
            TOP => Top::gather(self.top, records, task)?.print(&mut task.out),
            _ => Err(unknown_stage()),
        }
    }
}
