//! Shortest paths within one block.

use anyhow::Result;

use super::Search;
use super::distance::{self, Distance};
use crate::graph::{Block, Csr, Node, Repeats};
use crate::output::lists::Lister;
use crate::output::rows;
use crate::stream::Task;

const NO_VISIT: usize = usize::MAX;

/// A node as reached at some level.
struct Visit {
    node: Node,
    hops: u32,
    previous: usize,
}

struct Levels {
    distances: Vec<Distance>,
    /// Without paths, only the latest level's.
    visits: Vec<Visit>,
    last_visit: Vec<usize>,
}

pub(super) fn solve(search: &Search, mut graph: Block, task: &mut Task) -> Result<()> {
    if search.wants_paths() {
        graph.number_in_id_order();
    }
    let (names, lists) = graph.into_lists(Repeats::Keep);
    let mut sources: Vec<Node> =
        search.options.source.iter().filter_map(|id| names.find(id.as_bytes())).collect();
    sources.sort_unstable();
    sources.dedup();

    // Without weights the levels are a breadth-first search, which needs no heap.
    let relaxed = (search.relaxes() && search.weighted).then(|| {
        let mut distances = vec![Distance::UNREACHED; names.len()];
        sources.iter().for_each(|&source| distances[source as usize] = Distance::ZERO);
        distance::relax(&lists, &mut distances, sources.iter().copied());
        distances
    });
    let Levels { distances, visits, last_visit } = match relaxed {
        Some(distances) if !search.takes_levels() => {
            Levels { distances, visits: Vec::new(), last_visit: Vec::new() }
        }
        goals => take_levels(search, &lists, &sources, goals.as_deref()),
    };
    let mut printed = names.nodes().filter(|&node| search.prints(names.name(node)));
    printed.try_for_each(|node| distances[node as usize].check(names.name(node)))?;
    if !search.wants_paths() {
        return rows::write_values(&names, task, |node| Some(distances[node as usize]));
    }

    let mut order = names.in_byte_order();
    order.retain(|&node| search.prints(names.name(node)));
    let lister = Lister::new(&names);
    let visit_of = |node: Node| visits.get(last_visit[node as usize]);
    rows::write(
        &names,
        &order,
        task,
        |node| 2 + visit_of(node).map_or(0, |visit| visit.hops as usize),
        |node, path: &mut Vec<Node>, text| {
            path.clear();
            path.extend(
                std::iter::successors(visit_of(node), |visit| visits.get(visit.previous))
                    .map(|visit| visit.node),
            );
            path.reverse();
            lister.line((names.field(node), distances[node as usize]), path, text)
        },
    )
}

/// Each level is searched in the order of its nodes, so of equal offers the first in id order
/// stands. With `goals`, a node takes no other distance than its goal.
fn take_levels(
    search: &Search,
    lists: &Csr,
    sources: &[Node],
    goals: Option<&[Distance]>,
) -> Levels {
    let mut levels = Levels {
        distances: vec![Distance::UNREACHED; lists.len()],
        visits: Vec::new(),
        last_visit: vec![NO_VISIT; lists.len()],
    };
    for &node in sources {
        levels.reach(Distance::ZERO, Visit { node, hops: 0, previous: NO_VISIT }, 0);
    }
    let (mut level_start, mut hops, mut frontier) = (0, 0, Vec::new());
    while level_start < levels.visits.len() && search.may_pass(hops.into()) {
        frontier.clear();
        let level = levels.visits.iter().enumerate().skip(level_start);
        frontier.extend(
            level.map(|(at, visit)| (visit.node, levels.distances[visit.node as usize], at)),
        );
        frontier.sort_unstable_by_key(|&(node, ..)| node);
        if !search.wants_paths() {
            levels.visits.clear();
        }
        (level_start, hops) = (levels.visits.len(), hops + 1);
        for &(from, distance, previous) in &frontier {
            for (node, weight) in lists.edges(from) {
                let offered = distance.plus(weight);
                if offered < levels.distances[node as usize]
                    && goals.is_none_or(|goals| offered == goals[node as usize])
                {
                    levels.reach(offered, Visit { node, hops, previous }, level_start);
                }
            }
        }
    }
    levels
}

impl Levels {
    fn reach(&mut self, distance: Distance, visit: Visit, level_start: usize) {
        let node = visit.node as usize;
        self.distances[node] = distance;
        let last = self.last_visit[node];
        match self.visits.get_mut(last) {
            Some(earlier) if last >= level_start && earlier.node == visit.node => *earlier = visit,
            _ => {
                self.last_visit[node] = self.visits.len();
                self.visits.push(visit);
            }
        }
    }
}
