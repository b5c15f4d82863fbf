//! Rows of `node⇥list`, for `adjacency`, `reverse` and `costars`.
//!
//! A mapper sends each node's list in its block, as `node⇥id⇥id…` in chunks. The reducer merges a
//! node's chunks, spilling past its budget, and only there does a long list become one line.

use anyhow::Result;

use crate::graph::id::{ListKey, Listed};
use crate::graph::{Block, Node, Repeats};
use crate::output::lists::{self, Lister, Merger};
use crate::output::rows;
use crate::runtime::packs::{Feed, Shape};
use crate::stream::{Put, Records, Task};

#[derive(Clone, Copy, Default)]
pub struct Listing {
    pub reversed: bool,
    /// The most ids in a row.
    pub chunk: Option<usize>,
}

impl Listing {
    pub fn map(self, feed: Feed, task: &mut Task) -> Result<()> {
        let whole = lists::read(feed, Shape::PLAIN.cost, task, |mut block, task| {
            if self.reversed {
                block.edges.reverse();
            }
            let (names, lists) = block.into_lists(Repeats::Drop);
            names.nodes().try_for_each(|node| {
                lists::send_targets(task, ListKey(names.name(node)), (&names, &lists), node)
            })
        })?;
        whole.map_or(Ok(()), |block| self.solve(block, task))
    }

    fn solve(self, mut block: Block, task: &mut Task) -> Result<()> {
        let places = block.names.reorder(&block.names.in_id_order());
        block.edges.change_ends(|[source, target]| {
            let (source, target) = (places[source as usize], places[target as usize]);
            if self.reversed { [target, source] } else { [source, target] }
        });
        let (names, lists) = block.into_lists(Repeats::Drop);
        let mut order = names.in_byte_order();
        if names.nodes().any(|node| ListKey::needs_quotes(names.name(node))) {
            let key = |node: Node| ListKey(names.name(node)).to_bytes();
            order.sort_by(|&a, &b| key(a).cmp(&key(b)));
        }
        let lister = Lister::new(&names);
        rows::write(
            &names,
            &order,
            task,
            |node| 1 + lists.targets(node).len(),
            |node, (), text| {
                let mut chunks = lists.targets(node).chunks(self.chunk.unwrap_or(usize::MAX));
                for chunk in [chunks.next().unwrap_or_default()].into_iter().chain(chunks) {
                    lister.line(ListKey(names.name(node)), chunk, text)?;
                }
                Ok(())
            },
        )
    }

    pub fn reduce(self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut merger = Merger::new(task);
        while let Some(key) = records.next_group()? {
            merger.add_group(records)?;
            task.out.put((&key, ""))?;
            let mut in_row = 0;
            merger.drain(|id| {
                if Some(in_row) == self.chunk {
                    task.out.row("")?;
                    task.out.put((&key, ""))?;
                    in_row = 0;
                } else if in_row > 0 {
                    task.out.put(",")?;
                }
                in_row += 1;
                task.out.put(Listed(id))
            })?;
            task.out.row("")?;
        }
        Ok(())
    }
}
