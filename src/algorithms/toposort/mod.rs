//! `node⇥level`: an order in which every edge runs forwards.
//!
//! One task takes each strong component once all that point to it are done (Kahn, 1962). The plan
//! `rounds` runs the program in `levels`.

pub mod levels;

use anyhow::Result;

use super::strong_components::tarjan;
use super::{About, Algorithm, EDGES, Theme};
use crate::base::{Error, ErrorKind, Resources, scope};
use crate::graph::groups::Groups;
use crate::graph::{Cost, Lists, Names, Node, Repeats, Side, Subject, View};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Orders the nodes by the longest path that ends at each, in the columns `node` and `level`.
    /// A cycle is an error.
    pub struct Toposort {
        /// Let the nodes of a strong component share a level, so that cycles are no error.
        pub(crate) condense: bool,
    }
}

impl Algorithm for Toposort {
    const ABOUT: About = About {
        theme: Theme::Order,
        summary: "Put the nodes in an order in which every edge runs forwards",
        input: EDGES,
        output: "node<TAB>level, by rising level",
        example: "needs.tsv --condense",
    };

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::count("level")])
    }

    fn cost(&self) -> Cost {
        tarjan::COST
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (names, lists) = graph.view(View::new(Side::Out, Repeats::Keep).in_id_order())?;
        let of_groups = |labels| {
            let groups = Groups::of(labels);
            let levels = levels_of(&lists, &groups, self.condense)?;
            let level = |&group: &Node| levels.as_ref().map(|levels| levels[group as usize]);
            anyhow::Ok(groups.of_node.iter().map(level).collect::<Option<Vec<u32>>>())
        };
        let labels =
            if self.condense { tarjan::labels(&names, &lists)? } else { names.nodes().collect() };
        let Some(levels) = of_groups(labels)? else {
            let cycle = first_cycle(&names, &lists)?;
            let mut fault = CycleFault::default();
            cycle.into_iter().for_each(|node| fault.add(names.name(node)));
            return Err(fault.into_error().into());
        };
        drop(lists);
        let mut order: Vec<Node> = names.nodes().collect();
        order.sort_by_key(|&node| levels[node as usize]);
        results.in_parallel(
            &names,
            &order,
            |_| 2,
            || (),
            |node, (), batch| {
                batch.row(&[Value::Node(node), Value::Count(levels[node as usize].into())])
            },
        )
    }
}

/// Each group's level, unless a cycle keeps some waiting.
fn levels_of(lists: &Lists, groups: &Groups, skips_inner_edges: bool) -> Result<Option<Vec<u32>>> {
    let (mut waiting, mut reader) = (vec![0_u64; groups.all().len()], lists.reader());
    let mut each_edge = |nodes: &[Node], visit: &mut dyn FnMut(Node)| {
        scope::go_on()?;
        reader.each_row(nodes.iter().copied(), |node, row| {
            let targets = row.targets.iter().map(|&target| groups.of_node[target as usize]);
            targets
                .filter(|&other| !skips_inner_edges || other != groups.of_node[node as usize])
                .for_each(&mut *visit);
            Ok(())
        })
    };
    let mut nodes: Vec<Node> = lists.nodes().collect();
    each_edge(&nodes, &mut |group| waiting[group as usize] += 1)?;
    let mut ready: Vec<Node> = groups.all().filter(|&group| waiting[group as usize] == 0).collect();
    let (mut levels, mut level, mut left) = (vec![0; waiting.len()], 0, waiting.len());
    while !ready.is_empty() {
        left -= ready.len();
        nodes.clear();
        for group in ready.drain(..) {
            levels[group as usize] = level;
            nodes.extend_from_slice(groups.members(group));
        }
        nodes.sort_unstable();
        each_edge(&nodes, &mut |group| {
            waiting[group as usize] -= 1;
            ready.extend((waiting[group as usize] == 0).then_some(group));
        })?;
        level += 1;
    }
    Ok((left == 0).then_some(levels))
}

/// A shortest cycle through the first node that lies on any, with that node at both ends.
fn first_cycle(names: &Names, lists: &Lists) -> Result<Vec<Node>> {
    let (labels, mut reader, mut start) =
        (tarjan::labels(names, lists)?, lists.reader(), Node::MAX);
    reader.each_row(lists.nodes(), |node, row| {
        let label = labels[node as usize];
        if label != node || row.targets.contains(&node) {
            start = start.min(label);
        }
        Ok(())
    })?;
    let (mut before, mut level, mut next) = (labels, vec![start], Vec::new());
    before.fill(Node::MAX);
    while before[start as usize] == Node::MAX && !level.is_empty() {
        scope::go_on()?;
        // In this order, each node is found by its first predecessor.
        level.sort_unstable();
        reader.each_row(level.iter().copied(), |node, row| {
            for &target in row.targets {
                if before[target as usize] == Node::MAX {
                    before[target as usize] = node;
                    next.push(target);
                }
            }
            Ok(())
        })?;
        level.clear();
        level.append(&mut next);
    }
    let earlier = |&node: &Node| Some(before[node as usize]).filter(|&node| node != start);
    let mut cycle: Vec<Node> = std::iter::successors(Some(start), earlier).chain([start]).collect();
    cycle.reverse();
    Ok(cycle)
}

/// The error that shows a cycle, as its ids are added.
#[derive(Default)]
pub(crate) struct CycleFault {
    shown: Vec<String>,
    ids: u64,
}

impl CycleFault {
    const MOST_SHOWN: usize = 1000;

    pub fn add(&mut self, id: &[u8]) {
        self.ids += 1;
        if self.shown.len() < Self::MOST_SHOWN {
            self.shown.push(String::from_utf8_lossy(id).into_owned());
        }
    }

    pub fn into_error(self) -> Error {
        let rest = match self.ids > self.shown.len() as u64 {
            true => format!(" -> ..., with {} edges in all", self.ids - 1),
            false => String::new(),
        };
        let subject = "there is no order unless `condense` lets a cycle share a level";
        Error::about(
            ErrorKind::Input,
            subject,
            format!("; one cycle is {}{rest}", self.shown.join(" -> ")),
        )
    }
}
