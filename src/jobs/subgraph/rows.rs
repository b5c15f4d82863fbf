//! The rows of `subgraph --rows`, which are a table's own cells.

use anyhow::Result;

use crate::algorithms::Subgraph;
use crate::base::{Put, Sorter};
use crate::graph::id::ListKey;
use crate::graph::subject::Origin;
use crate::graph::{Block, Subject};
use crate::stream::{Output, Task};

/// Cells with this byte between them, as a row that reads back as it stands.
pub struct Cells<'a>(pub &'a [u8], pub u8);

impl Put for Cells<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        for (at, cell) in self.0.split(|&byte| byte == self.1).enumerate() {
            to.extend((at > 0).then_some(self.1));
            // Only the start of a line can be taken for a comment.
            if at > 0 && matches!(cell, [b'#' | b'%', ..]) {
                cell.put(to)
            } else {
                ListKey(cell).put(to)
            }
        }
    }
}

/// A column that has no name is called by its number.
pub fn print_header(names: &[String], out: &mut Output) -> Result<()> {
    let name = |(number, name): (u32, &String)| {
        if name.is_empty() { format!("column{number}") } else { name.clone() }
    };
    let names: Vec<_> = (1..).zip(names).map(name).collect();
    if names.is_empty() { Ok(()) } else { out.row(Cells(names.join("\t").as_bytes(), b'\t')) }
}

/// Writes the result for a block that holds the whole table.
pub fn write(
    (subgraph, is_undirected): (&Subgraph, bool),
    mut block: Block,
    task: &mut Task,
) -> Result<()> {
    let (rows, mut graph) =
        (block.take_rows().unwrap_or_default(), block.into_edge_list(task.budget())?);
    let places = graph.number_in_id_order();
    graph.edges = graph.edges.arranged(|edges| edges.renumber(&places))?;
    let picks =
        subgraph.picks(&Subject { is_undirected, origin: Origin::Read(graph) }, &task.resources)?;
    let mut kept = Sorter::new(task.budget() / 2);
    rows.drain(|ends, row| {
        let is_kept = ends.iter().all(|&end| picks[places[end as usize] as usize]);
        if is_kept { kept.push(Cells(row, b'\t')) } else { Ok(()) }
    })?;
    print_header(&task.tally.header, &mut task.out)?;
    kept.drain(|row| task.out.row(row))
}
