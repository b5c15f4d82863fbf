//! The path to one target, by breadth-first searches from both ends (Pohl, 1969).
//!
//! It gives the path that the whole search would: each node's predecessor is the first in id order
//! among those one hop nearer to the sources.

use std::iter::successors;
use std::sync::Arc;

use anyhow::Result;
use foldhash::HashMap;
use itertools::Itertools;

use crate::base::scope;
use crate::graph::prepared::Selection;
use crate::graph::{Names, Node, Side};
use crate::table::{Results, Value};

/// With more targets, one search of the whole graph is likely to be quicker.
const MOST_TARGETS: usize = 16;

/// Writes the targets' rows. False if the whole graph should be searched instead.
pub fn answer(
    graph: &Selection,
    (sources, targets): (&[String], &[String]),
    (max_hops, only_reached): (Option<u64>, bool),
    results: &mut Results,
) -> Result<bool> {
    if !(1..=MOST_TARGETS).contains(&targets.len()) || !graph.has_whole_lists() {
        return Ok(false);
    }
    let find = |id: &String| graph.graph.find(id.as_bytes()).transpose();
    let sources: Vec<Node> = sources.iter().filter_map(find).try_collect()?;
    let mut search =
        Search { graph, list: Vec::new(), reads_left: 1024 + graph.graph.nodes() / 32 };
    let (mut names, mut rows) = (Names::default(), Vec::new());
    for target in targets.iter().sorted().dedup().filter_map(find) {
        let target = target?;
        let Some(path) = search.path(&sources, target, max_hops.unwrap_or(u64::MAX))? else {
            return Ok(false);
        };
        let mut named = |node| graph.graph.name(node).map(|name| names.push_name(&name));
        rows.push((named(target)?, path.into_iter().map(named).collect::<Result<Vec<_>>>()?));
    }
    results.in_turn(&Arc::new(names), |add| {
        rows.iter().filter(|(_, path)| !only_reached || !path.is_empty()).try_for_each(
            |(target, path)| {
                let hops = path.len().checked_sub(1).map_or(f64::INFINITY, |hops| hops as f64);
                add(&[Value::Node(*target), Value::Real(hops), Value::List(path)])
            },
        )
    })?;
    Ok(true)
}

/// What has been reached from one end.
struct Ball {
    side: Side,
    /// The node from which each was first reached. A start has itself.
    reached: HashMap<Node, Node>,
    /// The nodes at each distance, in id order.
    levels: Vec<Vec<Node>>,
}

impl Ball {
    fn around(side: Side, starts: &[Node]) -> Self {
        let first = starts.iter().copied().sorted().dedup().collect();
        Self {
            side,
            reached: starts.iter().map(|&start| (start, start)).collect(),
            levels: vec![first],
        }
    }

    fn rim(&self) -> &[Node] {
        &self.levels[self.levels.len() - 1]
    }
}

struct Search<'a> {
    graph: &'a Selection<'a>,
    list: Vec<Node>,
    /// Past this many single lists, reading them all at once would have been quicker.
    reads_left: usize,
}

impl Search<'_> {
    /// The nodes of the path, or none if there is no path. `None` if the search has grown too large.
    fn path(&mut self, sources: &[Node], target: Node, max_hops: u64) -> Result<Option<Vec<Node>>> {
        let (mut forward, mut backward) =
            (Ball::around(Side::Out, sources), Ball::around(Side::In, &[target]));
        let mut meeting = Vec::from_iter(sources.contains(&target).then_some(target));
        for _ in 0..max_hops {
            if !meeting.is_empty() || forward.rim().is_empty() || backward.rim().is_empty() {
                break;
            }
            let [near, far] = if forward.rim().len() <= backward.rim().len() {
                [&mut forward, &mut backward]
            } else {
                [&mut backward, &mut forward]
            };
            if !self.widen(near)? {
                return Ok(None);
            }
            meeting.extend(near.rim().iter().filter(|node| far.reached.contains_key(node)));
        }
        if meeting.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let before = self.join(forward.reached, meeting, &backward)?;
        let mut path =
            successors(Some(target), |node| Some(before[node]).filter(|earlier| earlier != node))
                .collect_vec();
        path.reverse();
        Ok(Some(path))
    }

    /// Adds a level. False if that would read or hold too much.
    fn widen(&mut self, ball: &mut Ball) -> Result<bool> {
        let Some(reads_left) = self.reads_left.checked_sub(ball.rim().len()) else {
            return Ok(false);
        };
        self.reads_left = reads_left;
        let (mut level, most_held) = (Vec::new(), 4096 + self.graph.graph.nodes() / 2);
        for &node in &ball.levels[ball.levels.len() - 1] {
            scope::go_on()?;
            self.graph.neighbours(ball.side, node, &mut self.list)?;
            for &neighbour in &self.list {
                ball.reached.entry(neighbour).or_insert_with(|| {
                    level.push(neighbour);
                    node
                });
            }
            if ball.reached.len() > most_held {
                return Ok(false);
            }
        }
        level.sort_unstable();
        ball.levels.push(level);
        Ok(true)
    }

    /// Extends the forward search's predecessors from the meeting nodes to the target.
    fn join(
        &mut self,
        mut before: HashMap<Node, Node>,
        mut on_path: Vec<Node>,
        backward: &Ball,
    ) -> Result<HashMap<Node, Node>> {
        for level in backward.levels.iter().rev().skip(1) {
            let mut next = Vec::new();
            for &node in level {
                self.graph.neighbours(Side::In, node, &mut self.list)?;
                if let Some(&first) =
                    self.list.iter().find(|source| on_path.binary_search(source).is_ok())
                {
                    before.insert(node, first);
                    next.push(node);
                }
            }
            on_path = next;
        }
        Ok(before)
    }
}
