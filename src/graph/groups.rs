//! Nodes sorted into groups, such as components or communities.

use std::ops::Range;

use super::Node;

/// The groups are numbered in the order of their first nodes.
pub struct Groups {
    pub of_node: Vec<Node>,
    starts: Vec<u32>,
    members: Vec<Node>,
}

impl Groups {
    /// Each node's label must be the first node of its group.
    pub fn of(mut labels: Vec<Node>) -> Self {
        let mut starts = vec![0, 0];
        for node in 0..labels.len() {
            if labels[node] as usize == node {
                labels[node] = starts.len() as Node - 2;
                starts.push(0);
            } else {
                labels[node] = labels[labels[node] as usize];
            }
            starts[labels[node] as usize + 2] += 1;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut members = vec![0; labels.len()];
        for (node, &group) in (0..).zip(&labels) {
            let next = &mut starts[group as usize + 1];
            members[*next as usize] = node;
            *next += 1;
        }
        starts.pop();
        Self { of_node: labels, starts, members }
    }

    pub fn all(&self) -> Range<Node> {
        0..self.starts.len() as Node - 1
    }

    /// In rising order.
    #[inline]
    pub fn members(&self, group: Node) -> &[Node] {
        &self.members
            [self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }

    pub fn first(&self, group: Node) -> Node {
        self.members(group)[0]
    }
}
