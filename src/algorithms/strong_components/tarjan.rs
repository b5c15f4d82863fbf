//! Tarjan's depth-first search (1972), with a stack of its own in place of recursion.

use anyhow::Result;

use crate::base::scope;
use crate::graph::{Cost, Lists, Names, Node, id};

/// A node's number, label and two stack entries need a little more than sorting its row does.
pub const COST: Cost = Cost::LISTS.and_for_each_node(size_of::<[Node; 2]>());

const UNSEEN: u32 = 0;
/// Higher than any node's number, so that an edge into a finished component has no effect.
const FINISHED: u32 = u32::MAX;

/// A node on the path from the root of the search.
struct Frame {
    node: Node,
    /// Its place on the stack of open nodes, counted from 1.
    number: u32,
    /// How many of its edges have been followed.
    followed: usize,
}

/// Labels each node with the first node of its component in id order.
pub fn labels(names: &Names, lists: &Lists) -> Result<Vec<Node>> {
    // The lowest number that each open node is known to reach.
    let (mut lowest, mut labels) = (vec![UNSEEN; names.len()], vec![0; names.len()]);
    let (mut path, mut open, mut reader) = (Vec::<Frame>::new(), Vec::new(), lists.reader());
    for root in names.nodes() {
        let mut next = Some(root).filter(|_| lowest[root as usize] == UNSEEN);
        loop {
            if let Some(node) = next.take() {
                scope::go_on()?;
                open.push(node);
                lowest[node as usize] = open.len() as u32;
                path.push(Frame { node, number: open.len() as u32, followed: 0 });
            }
            let Some(frame) = path.last_mut() else { break };
            let (targets, mut own) =
                (reader.targets_from(frame.node, frame.followed)?, lowest[frame.node as usize]);
            // An edge to an unseen node is examined again after that node's search has finished.
            for &target in targets {
                if lowest[target as usize] == UNSEEN {
                    next = Some(target);
                    break;
                }
                own = own.min(lowest[target as usize]);
                frame.followed += 1;
            }
            lowest[frame.node as usize] = own;
            if frame.followed < lists.degree(frame.node) {
                continue;
            }
            if own == frame.number {
                let members = &open[own as usize - 1..];
                let first =
                    members.iter().min_by(|&&a, &&b| id::compare(names.name(a), names.name(b)));
                for &member in members {
                    (lowest[member as usize], labels[member as usize]) =
                        (FINISHED, *first.unwrap_or(&member));
                }
                open.truncate(own as usize - 1);
            }
            path.pop();
        }
    }
    Ok(labels)
}
