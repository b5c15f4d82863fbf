//! Rows of `node⇥list`, for `adjacency`, `reverse` and `costars`.
//!
//! A mapper sends each node's list in its block, as `node⇥id⇥id…` in chunks. The reducer merges a
//! node's chunks, spilling past its budget, and only there does a long list become one line.

use anyhow::Result;

use crate::base::Put;
use crate::base::scratch::pieces;
use crate::graph::id::{ListKey, Listed};
use crate::graph::names::places;
use crate::graph::{Cost, Edges, Graph, Node, Repeats};
use crate::steps::lists::{self, Lister, Merger};
use crate::steps::plan::{self, Feed};
use crate::steps::rows;
use crate::stream::{Records, Task};

#[derive(Clone, Copy, Default)]
pub struct Listing {
    pub reversed: bool,
    /// The most ids in a row.
    pub chunk: Option<usize>,
}

impl Listing {
    pub fn map(self, feed: impl Feed, task: &mut Task) -> Result<()> {
        let whole = plan::load_or_shuffle(feed, Cost::LISTS, task, |block, task| {
            let arrange = |edges: &mut Edges| edges.change_ends(|ends| self.turned(ends));
            let (names, lists) =
                block.into_graph(task.budget)?.into_lists(Repeats::Drop, arrange)?;
            lists::send_all((&names, &lists), task, |node| Some(ListKey(names.name(node))))
        })?;
        whole.map_or(Ok(()), |block| self.solve(block.into_graph(task.budget)?, task))
    }

    fn turned(self, [source, target]: [Node; 2]) -> [Node; 2] {
        if self.reversed { [target, source] } else { [source, target] }
    }

    /// Numbers the lists in output order, so that they are read sequentially, and their members in
    /// id order, so that each list comes out sorted.
    fn solve(self, mut graph: Graph, task: &mut Task) -> Result<()> {
        let in_id_order = graph.number_in_id_order();
        let mut order = graph.names.in_byte_order();
        if graph.names.nodes().any(|node| ListKey::needs_quotes(graph.names.name(node))) {
            order.sort_by_key(|&node| ListKey(graph.names.name(node)).to_bytes());
        }
        let row_of = places(&order);
        let (names, lists) = graph.into_lists(Repeats::Drop, |edges| {
            edges.change_ends(|ends| {
                let [key, member] = self.turned(ends).map(|end| in_id_order[end as usize]);
                [row_of[key as usize], member]
            });
        })?;
        let lister = Lister::new(&names);
        let ids = |node: Node| 1 + lists.degree(row_of[node as usize]);
        rows::write(
            &names,
            &order,
            task,
            ids,
            || lists.reader(),
            |node, reader, text| {
                let row = row_of[node as usize];
                let members = reader.row(row, row + 1..lists.nodes().end)?.targets;
                pieces(0..members.len(), self.chunk.unwrap_or(usize::MAX)).try_for_each(|chunk| {
                    lister.line(ListKey(names.name(node)), &members[chunk], text)
                })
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
