//! Union-find that all threads share (Jayanti and Tarjan, 2016), for a graph that has lists already.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use crate::base::workers;
use crate::graph::{Lists, Node};

const NODES_A_TURN: usize = 4096;

/// A parent is never above its child, and a node that has one never becomes a root again. So a
/// thread may set such a node's parent to any ancestor, whatever the other threads do.
struct Forest(Vec<AtomicU32>);

impl Forest {
    #[inline]
    fn parent(&self, node: Node) -> Node {
        self.0[node as usize].load(Relaxed)
    }

    fn root(&self, mut node: Node) -> Node {
        loop {
            let parent = self.parent(node);
            let grandparent = self.parent(parent);
            if parent == grandparent {
                return parent;
            }
            self.0[node as usize].store(grandparent, Relaxed);
            node = grandparent;
        }
    }

    /// Returns the root that the two then share.
    fn join(&self, a: Node, b: Node) -> Node {
        loop {
            let (a, b) = (self.root(a), self.root(b));
            let (low, high) = (a.min(b), a.max(b));
            if a == b || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok()
            {
                return low;
            }
        }
    }
}

/// The lowest node of each node's component, if `link` says to which node each entry of a node's
/// list joins it.
pub fn labels(
    lists: &Lists,
    link: impl Fn(Node, Node) -> Option<Node> + Sync,
) -> Result<Vec<Node>> {
    let forest = Forest(lists.nodes().map(AtomicU32::new).collect());
    let turns = lists.nodes().step_by(NODES_A_TURN);
    workers::in_turns(&mut workers::hire(|| lists.reader()), turns, |reader, first| {
        reader.each_row((first..lists.nodes().end).take(NODES_A_TURN), |source, row| {
            let mut own = forest.parent(source);
            for target in row.targets.iter().filter_map(|&entry| link(source, entry)) {
                if forest.parent(target) != own {
                    own = forest.join(own, target);
                }
            }
            Ok(())
        })
    })?;
    let mut labels: Vec<Node> = forest.0.into_iter().map(AtomicU32::into_inner).collect();
    (0..labels.len()).for_each(|node| labels[node] = labels[labels[node] as usize]);
    Ok(labels)
}
