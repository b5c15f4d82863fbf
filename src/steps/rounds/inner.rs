//! The edges within a partition, along which a confluent program goes on without a further step.
//!
//! Unlike the other edges they are listed by sender, since few nodes send at a time.

use std::sync::Mutex;

use anyhow::{Result, ensure};
use foldhash::HashMap;

use super::parcels::{self, Cell, INNER};
use super::post::Post;
use crate::base::workers;
use crate::graph::edge_file::EdgeFile;
use crate::graph::{Csr, Edges, Lists, Node, Repeats};
use crate::stream::{Output, Records, Task};

/// The edges of each of the two sets. They wait on disk while the others are merged.
#[derive(Default)]
pub struct Inner(Mutex<[EdgeFile; 2]>);

impl Inner {
    /// Takes the edges, which lead from sender to target.
    pub fn add(&self, cell: Cell, edges: &mut Edges) -> Result<()> {
        if edges.len() > 0 {
            workers::lock(&self.0)?[usize::from(cell.is_second)].append(edges)?;
        }
        edges.clear();
        Ok(())
    }

    pub fn send(&self, partition: u64, nodes: usize, task: &mut Task) -> Result<()> {
        let (mut post, files) = (Post::new(INNER, task), workers::lock(&self.0)?);
        for (file, is_second) in files.iter().zip([false, true]).filter(|(file, _)| file.len() > 0)
        {
            let (mut edges, to) = (Edges::default(), Cell { partition, is_second }.number());
            file.read(0..file.len(), &mut edges)?;
            let lists = Csr::build(nodes, edges, Repeats::Keep)?;
            for node in lists.nodes() {
                post.send_list(&mut task.out, (partition, Some(to)), node, lists.row(node))?;
            }
        }
        post.flush(&mut task.out)
    }
}

/// Reads the lists of one set, and passes the records of both on. It reuses the memory of `spare`.
pub fn read(
    nodes: usize,
    is_second: bool,
    spare: Option<Lists>,
    records: &mut Records,
    out: &mut Output,
) -> Result<Lists> {
    let mut lists = if let Some(Lists::Memory(lists)) = spare { lists } else { Csr::default() };
    lists.clear();
    lists.grow_to(nodes);
    // The pieces of a long list come in any order, so all but the first are joined to it last.
    let mut rests = HashMap::<Node, (Vec<_>, Vec<_>)>::default();
    while let Some((kind, cell)) = parcels::next_cell(records, INNER)? {
        if Cell::numbered(cell).is_second != is_second {
            records.pass_on(&kind, out)?;
        }
        while let Some(record) = records.next_of(&kind)? {
            out.row(record.line)?;
            parcels::unpack(record, |batch| {
                ensure!(batch.are_below(nodes), "an edge has no target");
                batch.each(|sender, list, _| {
                    ensure!((sender as usize) < nodes, "an edge has no sender");
                    if lists.targets(sender).is_empty() {
                        lists.extend_row(sender, list.targets, list.weights);
                    } else {
                        let (targets, weights) = rests.entry(sender).or_default();
                        targets.extend_from_slice(list.targets);
                        weights.extend_from_slice(list.weights);
                    }
                    Ok(())
                })
            })?;
        }
    }
    for (sender, (targets, weights)) in rests {
        lists.extend_row(sender, &targets, &weights);
    }
    Ok(Lists::Memory(lists))
}
