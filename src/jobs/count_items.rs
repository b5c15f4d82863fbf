//! `item⇥count`: how many distinct keys list each item.
//!
//! One step. A key may list an item twice, in different blocks, so blocks send the keys
//! themselves, `item⇥key⇥key…`, and the reducer counts the distinct ones. That shuffles the
//! input's distinct pairs once.

use std::sync::Arc;

use anyhow::Result;
use foldhash::HashSet;

use super::job::{Defined, Job};
use crate::algorithms::{About, Theme};
use crate::base::Error;
use crate::graph::{Block, Cost, Edges, Lists, Names, Node, Repeats};
use crate::input::{InputKind, ReadOptions, Reading, list_members};
use crate::steps::lists::{self, Merger};
use crate::steps::plan;
use crate::stream::{Records, Task};
use crate::table::{Column, Schema, Value};

parameters! {
    pub struct Definition {
        /// Keep only these items; quote one that holds a comma as in CSV.
        only: Vec<String> => "A,B",
    }
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Records,
        summary: "Count the keys that list each item",
        input: "Keyed lists, a key and its items on each line: 'Jamie: COMP9313, COMP9318'.",
        output: "item<TAB>count",
        example: "enrolments.txt --only COMP9313,COMP9318",
    };
    const INPUT: InputKind = InputKind::Lists;
    const IS_ONE_PIPE: bool = true;
}

impl Definition {
    fn keeps(&self) -> impl Fn(&[u8]) -> bool + Sync {
        let only: HashSet<Vec<u8>> =
            self.only.iter().flat_map(|list| list_members(list.as_bytes())).collect();
        move |item| only.is_empty() || only.contains(item)
    }
}

fn table() -> Schema {
    Schema::new([Column::id("item"), Column::count("count")])
}

fn keys_of_items(block: Block, task: &Task) -> Result<(Arc<Names>, Lists)> {
    block.into_edge_list(task.budget())?.into_lists(Repeats::DropUnsorted, Edges::reverse)
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        Reading::lists(input)
    }

    fn schema(&self) -> Option<Schema> {
        Some(table())
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        let keeps = self.keeps();
        let is_counted = |names: &Names, keys: &Lists, item: Node| {
            keys.degree(item) > 0 && keeps(names.name(item))
        };
        let whole = plan::load_or_shuffle(reading, Cost::LISTS, task, |block, task| {
            let (names, keys) = keys_of_items(block, task)?;
            let head = |item| is_counted(&names, &keys, item).then(|| names.field(item));
            lists::send_all((&names, &keys), task, head)
        })?;
        let Some(block) = whole else { return Ok(()) };
        let (names, keys) = keys_of_items(block, task)?;
        let count =
            |item| is_counted(&names, &keys, item).then(|| Value::Count(keys.degree(item) as u64));
        task.write_rows((&table(), None), |_, results| results.values::<()>(&names, &[], count))
    }

    fn reduce(&self, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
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
