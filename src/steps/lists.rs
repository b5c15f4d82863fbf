//! Lists keyed by node: sent in chunks that fit a line, and merged again in bounded memory.

use anyhow::Result;

use crate::base::{Fields, Put, Sorter};
use crate::graph::id::{Listed, Ordered};
use crate::graph::{Block, Edges, Lists, Names, Node, Repeats};
use crate::stream::{Output, Records, Spool, Task};

/// Writes `head⇥item⇥item…`, in as many lines as it takes and at least one.
pub fn send<T: Put>(
    task: &mut Task,
    head: impl Put,
    items: impl IntoIterator<Item = T>,
) -> Result<()> {
    let line_size = task.line_size();
    task.out.chunked_row(head, items, line_size)
}

/// Sends each node's list, skipping the nodes for which `head` returns `None`.
pub fn send_all<H: Put>(
    (names, lists): (&Names, &Lists),
    task: &mut Task,
    head: impl Fn(Node) -> Option<H>,
) -> Result<()> {
    lists.reader().each_row(lists.nodes(), |node, row| {
        let targets = row.targets.iter().map(|&target| names.field(target));
        head(node).map_or(Ok(()), |head| send(task, head, targets))
    })
}

/// The record kinds of [`send_neighbours`], in the order that a reducer sees them.
pub const TARGETS: &str = "1-out";
pub const SOURCES: &str = "2-in";

/// Sends `node⇥1-out⇥target…` for every node, and if asked, `node⇥2-in⇥source…` where it has any.
pub fn send_neighbours(
    block: Block,
    arrange: fn(&mut Edges),
    with_sources: bool,
    task: &mut Task,
) -> Result<()> {
    let (names, targets) =
        block.into_edge_list(task.budget())?.into_lists(Repeats::Drop, arrange)?;
    send_all((&names, &targets), task, |node| Some((names.field(node), TARGETS)))?;
    if !with_sources {
        return Ok(());
    }
    let sources = targets.into_reversed()?;
    send_all((&names, &sources), task, |node| {
        (sources.degree(node) > 0).then(|| (names.field(node), SOURCES))
    })
}

/// Merges a group's chunks into one list of distinct ids, in id order.
pub struct Merger(Sorter);

impl Merger {
    pub fn new(task: &Task) -> Self {
        Self(Sorter::new(task.budget() / 2).distinct())
    }

    pub fn add(&mut self, mut ids: Fields) -> Result<()> {
        ids.run().try_for_each(|id| self.0.push(Ordered(id)))
    }

    /// Adds the group's records of one kind.
    pub fn add_kind(&mut self, records: &mut Records, kind: &str) -> Result<&mut Self> {
        while let Some(record) = records.next_of(kind)? {
            self.add(record.payload)?;
        }
        Ok(self)
    }

    /// Adds the rest of a group whose records have no kind.
    pub fn add_group(&mut self, records: &mut Records) -> Result<&mut Self> {
        while let Some(record) = records.next()? {
            self.add(record.value)?;
        }
        Ok(self)
    }

    pub fn drain(&mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.0.drain(|item| visit(Ordered::id_in(item)))
    }

    pub fn count(&mut self) -> Result<u64> {
        let mut count = 0;
        self.0.drain(|_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    pub fn drain_into(&mut self, spool: &mut Spool) -> Result<()> {
        spool.clear();
        self.drain(|id| spool.push(id))
    }

    /// Ends a row with the ids as a list.
    pub fn print(&mut self, out: &mut Output) -> Result<()> {
        let mut comma = "";
        self.drain(|id| {
            out.put(std::mem::replace(&mut comma, ","))?;
            out.put(Listed(id))
        })?;
        out.row("")
    }
}
