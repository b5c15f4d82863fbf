//! `item⇥count`: how many distinct keys list each item.
//!
//! One step. A key may list an item twice, in different blocks, so blocks send the keys
//! themselves, `item⇥key⇥key…`, and the reducer counts the distinct ones. That shuffles the
//! input's distinct pairs once.

use anyhow::Result;
use clap::Args;
use foldhash::HashSet;

use super::job::{About, Job, Stage};
use crate::graph::{Block, Cost, Edges, Lists, Names, Node, Repeats};
use crate::input::{ListOptions, Reading, list_members};
use crate::steps::lists::{self, Merger};
use crate::steps::{plan, rows};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "Count the keys that list each item",
    input: "Keyed lists, a key and its items on each line: 'Jamie: COMP9313, COMP9318'.",
    output: "item<TAB>count",
    example: "enrolments.txt --only COMP9313,COMP9318",
    is_one_pipe: true,
};

#[derive(Args)]
pub struct Options {
    /// Keep only these items; quote one that holds a comma as in CSV
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    only: Vec<String>,
    #[command(flatten)]
    lists: ListOptions,
}

impl Options {
    fn keeps(&self) -> impl Fn(&[u8]) -> bool + Sync {
        let only: HashSet<Vec<u8>> =
            self.only.iter().flat_map(|list| list_members(list.as_bytes())).collect();
        move |item| only.is_empty() || only.contains(item)
    }
}

fn keys_of_items(block: Block, task: &Task) -> Result<(Names, Lists)> {
    block.into_graph(task.budget)?.into_lists(Repeats::DropUnsorted, Edges::reverse)
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.lists.reading()
    }

    fn columns(&self) -> Option<&'static str> {
        Some("item,count")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        let keeps = self.keeps();
        let is_counted = |names: &Names, keys: &Lists, item: Node| {
            keys.degree(item) > 0 && keeps(names.name(item))
        };
        let whole = plan::load_or_shuffle(self.reading(), Cost::LISTS, task, |block, task| {
            let (names, keys) = keys_of_items(block, task)?;
            let head = |item| is_counted(&names, &keys, item).then(|| names.field(item));
            lists::send_all((&names, &keys), task, head)
        })?;
        let Some(block) = whole else { return Ok(()) };
        let (names, keys) = keys_of_items(block, task)?;
        rows::write_values(&names, task, |item| {
            is_counted(&names, &keys, item).then(|| keys.degree(item))
        })
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        let (mut keys, keeps) = (Merger::new(task), self.keeps());
        while let Some(item) = records.next_group()? {
            let count = keys.add_group(records)?.count()?;
            if keeps(&item) {
                task.out.row((item, count))?;
            }
        }
        Ok(())
    }
}
