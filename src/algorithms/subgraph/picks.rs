//! Which nodes a subgraph has, in a graph that one task holds.

use std::cmp::Reverse;

use anyhow::Result;

use crate::algorithms::components::forest::Forest;
use crate::algorithms::{KCore, ask};
use crate::base::{Resources, scope};
use crate::graph::{Node, Repeats, Side, Subject, View};
use crate::table::Value;

/// What picks nodes.
pub struct Picks<'a> {
    pub around: &'a [String],
    pub reach: (Side, u64),
    pub only: &'a [String],
    pub largest_component: bool,
    pub min_core: Option<u64>,
}

impl Picks<'_> {
    /// Whether each node is picked. The graph must be numbered in id order.
    pub fn of(&self, graph: &Subject, resources: &Resources) -> Result<Vec<bool>> {
        let (names, mut picks) = (graph.names()?, vec![true; graph.nodes()]);
        let mut narrow = |is_picked: &dyn Fn(usize) -> bool| {
            picks.iter_mut().enumerate().for_each(|(node, pick)| *pick &= is_picked(node));
        };
        let marked = |ids: &[String]| {
            let (nodes, mut marks) = (names.find_all(ids), vec![false; names.len()]);
            nodes.iter().for_each(|&node| marks[node as usize] = true);
            (nodes, marks)
        };
        if !self.only.is_empty() {
            let (_, marks) = marked(self.only);
            narrow(&|node| marks[node]);
        }
        if !self.around.is_empty() {
            let marks = self.spread(graph, marked(self.around))?;
            narrow(&|node| marks[node]);
        }
        if self.largest_component {
            let (mut forest, mut sizes) = (Forest::default(), vec![0_u32; names.len()]);
            graph.scan(|edges| scope::go_on().map(|()| forest.join(names.len(), &edges.ends)))?;
            let labels = forest.into_labels(&names);
            labels.iter().for_each(|&label| sizes[label as usize] += 1);
            let largest = names.nodes().min_by_key(|&label| Reverse(sizes[label as usize]));
            narrow(&|node| Some(labels[node]) == largest);
        }
        if let Some(least) = self.min_core {
            ask::each_row(&KCore::new(), graph.unweighted(), resources, |row| {
                if let [Value::Node(node), Value::Count(core)] = *row {
                    picks[node as usize] &= core >= least;
                }
            })?;
        }
        Ok(picks)
    }

    fn spread(
        &self,
        graph: &Subject,
        (mut level, mut marks): (Vec<Node>, Vec<bool>),
    ) -> Result<Vec<bool>> {
        let (side, hops) = self.reach;
        let sides = [Side::Out, Side::In].into_iter().filter(|&own| side != own.opposite());
        let view = |side| Ok(graph.unweighted().in_place().view(View::new(side, Repeats::Keep))?.1);
        let lists = sides.map(view).collect::<Result<Vec<_>>>()?;
        let (mut readers, mut next): (Vec<_>, _) =
            (lists.iter().map(|lists| lists.reader()).collect(), Vec::new());
        for _ in 0..hops {
            scope::go_on()?;
            level.sort_unstable();
            for reader in &mut readers {
                reader.each_row(level.iter().copied(), |_, row| {
                    next.extend(
                        row.targets
                            .iter()
                            .filter(|&&to| !std::mem::replace(&mut marks[to as usize], true)),
                    );
                    Ok(())
                })?;
            }
            level.clear();
            level.append(&mut next);
            if level.is_empty() {
                break;
            }
        }
        Ok(marks)
    }
}
