//! `a⇥b`: the edges, or the nodes, whose removal splits a component (Hopcroft and Tarjan, 1973).
//!
//! A depth-first search, with a stack of its own, finds for each subtree the earliest node that one
//! of its edges leads back to.

use anyhow::Result;

use super::{About, Algorithm, EDGES, Theme};
use crate::base::{Resources, scope};
use crate::graph::names::places;
use crate::graph::{Cost, Lists, Node, Repeats, Side, Subject, View, Wants, id};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Finds the edges that hold a component together, in the columns `a` and `b`, or such nodes,
    /// in the column `node`.
    pub struct Bridges {
        /// Give the nodes whose removal splits a component instead.
        nodes_only: bool,
    }
}

impl Algorithm for Bridges {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Find the edges or nodes whose removal splits a component",
        input: EDGES,
        output: "a<TAB>b, with a before b in id order; node with --nodes-only",
        example: "cables.tsv --nodes-only",
    };

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        if self.nodes_only { Schema::per_node([]) } else { Schema::new(["a", "b"].map(Column::id)) }
    }

    fn cost(&self) -> Cost {
        let kept = size_of::<[Node; 2]>() + size_of::<bool>();
        Cost::LISTS
            .mirrored()
            .and_for_each_node(kept)
            .working_with(size_of::<(Frame, u32)>())
            .in_one_task()
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (names, lists) = graph.view(View::new(Side::Either, Repeats::Keep))?;
        let (mut bridges, is_cut) = search(&lists)?;
        drop(lists);
        let order = names.in_byte_order();
        results.in_turn(&names, |add| {
            if self.nodes_only {
                return order
                    .iter()
                    .filter(|&&node| is_cut[node as usize])
                    .try_for_each(|&node| add(&[Value::Node(node)]));
            }
            let ranks = places(&order);
            for ends in &mut bridges {
                ends.sort_by(|&a, &b| id::compare(names.name(a), names.name(b)));
                *ends = ends.map(|end| ranks[end as usize]);
            }
            bridges.sort_unstable();
            bridges
                .iter()
                .try_for_each(|ranks| add(&ranks.map(|rank| Value::Node(order[rank as usize]))))
        })
    }
}

/// A node on the path from the root of the search.
struct Frame {
    node: Node,
    /// The lowest depth that its subtree has an edge to, apart from the one that led here.
    lowest: u32,
    followed: usize,
}

/// The bridges, and whether each node is a cut node.
fn search(lists: &Lists) -> Result<(Vec<[Node; 2]>, Vec<bool>)> {
    const UNSEEN: u32 = 0;
    let (mut depths, mut is_cut) = (vec![UNSEEN; lists.len()], vec![false; lists.len()]);
    let (mut path, mut bridges, mut reader) = (Vec::<Frame>::new(), Vec::new(), lists.reader());
    for root in lists.nodes() {
        let (mut next, mut children) = (Some(root).filter(|_| depths[root as usize] == UNSEEN), 0);
        loop {
            if let Some(node) = next.take() {
                scope::go_on()?;
                depths[node as usize] = path.len() as u32 + 1;
                path.push(Frame { node, lowest: path.len() as u32 + 1, followed: 0 });
            }
            let depth = path.len() as u32;
            let Some(frame) = path.last_mut() else { break };
            for &target in reader.targets_from(frame.node, frame.followed)? {
                frame.followed += 1;
                match depths[target as usize] {
                    UNSEEN => {
                        next = Some(target);
                        break;
                    }
                    // A neighbour that has been seen is above or below, so only the parent is that deep.
                    other if other + 1 != depth => frame.lowest = frame.lowest.min(other),
                    _ => {}
                }
            }
            if next.is_some() || frame.followed < lists.degree(frame.node) {
                continue;
            }
            if let (Some(child), Some(parent)) = (path.pop(), path.last_mut()) {
                parent.lowest = parent.lowest.min(child.lowest);
                bridges.extend((child.lowest == depth).then_some([parent.node, child.node]));
                children += u32::from(parent.node == root);
                is_cut[parent.node as usize] |=
                    if parent.node == root { children > 1 } else { child.lowest + 1 >= depth };
            }
        }
    }
    Ok((bridges, is_cut))
}
