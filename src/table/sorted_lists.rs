//! Puts any number of rows that are one list each into the order of their text.

use anyhow::{Context, Result};

use crate::base::{Put, Sorter};
use crate::graph::id::Listed;
use crate::graph::{Names, Node};

pub struct SortedLists(Sorter);

/// A list's text, a zero byte, and then its nodes.
struct Item<'a>(&'a Names, &'a [Node]);

impl Put for Item<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        for (at, &node) in self.1.iter().enumerate() {
            to.extend((at > 0).then_some(b','));
            Listed(self.0.name(node)).put(to);
        }
        to.push(0);
        to.extend_from_slice(bytemuck::cast_slice(self.1));
    }
}

impl SortedLists {
    pub fn new(budget: usize) -> Self {
        Self(Sorter::new(budget))
    }

    pub fn push(&mut self, names: &Names, list: &[Node]) -> Result<()> {
        self.0.push(Item(names, list))
    }

    pub fn drain(&mut self, mut visit: impl FnMut(&[Node]) -> Result<()>) -> Result<()> {
        let mut list = Vec::new();
        self.0.drain(|item| {
            let end = memchr::memchr(0, item).context("a scratch file is damaged")?;
            list.clear();
            list.extend(
                item[end + 1..].as_chunks().0.iter().map(|&node| Node::from_ne_bytes(node)),
            );
            visit(&list)
        })
    }
}
