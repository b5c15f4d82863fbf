//! One list a row: each simple cycle up to a length, once.
//!
//! The nodes are ranked, hubs first, and a cycle is found from its node of lowest rank. So no later
//! search passes through a hub. A search first measures how far back some nodes are from its start,
//! and then follows only the paths that can still return in time.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Mutex;

use anyhow::Result;

use super::checks::{self, require};
use super::{About, Algorithm, EDGES, Theme};
use crate::base::{Error, Resources, scope, workers};
use crate::graph::names::places;
use crate::graph::{Cost, EdgeList, Lists, Node, Reader, Repeats, Subject, id};
use crate::table::{Column, Results, Schema, SortedLists, Value};

parameters! {
    /// Lists the simple cycles, in the column `list`, or counts them in `length` and `cycles`.
    pub struct Cycles {
        /// Find the cycles of at most K edges; required.
        max_length: Option<u32> => "K",
        /// Keep those that pass through this node; if repeated, through any of them.
        through: Vec<String> => "ID",
        /// Count the cycles of each length instead.
        total: bool,
    }
}

impl Algorithm for Cycles {
    const ABOUT: About = About {
        theme: Theme::Order,
        summary: "List or count the cycles up to a length",
        input: EDGES,
        output: "list, starting at the cycle's first id; length<TAB>cycles with --total",
        example: "payments.csv --max-length 4 --through alice",
    };
    const IDS: Option<&str> = Some("through");

    fn check(&self) -> Result<(), Error> {
        require(
            self.max_length.is_some(),
            "`max_length` is needed, since there may be very many long cycles",
        )?;
        require(self.max_length >= Some(2), "`max_length` must be at least 2")
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("through", &self.through)
    }

    fn schema(&self, _: bool) -> Schema {
        match self.total {
            true => Schema::new(["length", "cycles"].map(Column::count)),
            false => Schema::new([Column::list("list")]),
        }
    }

    fn cost(&self) -> Cost {
        let search = size_of::<[u32; 5]>() * rayon::current_num_threads();
        Cost::LISTS.mirrored().with_reverse().working_with(search + size_of::<Node>()).in_one_task()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let (is_undirected, mut graph) = (graph.is_undirected, graph.into_edge_list()?);
        let (ranks, starts) = self.rank(&mut graph)?;
        let (names, targets) = graph.into_lists(Repeats::Drop, |edges| {
            edges.drop_loops();
            edges.renumber(&ranks);
        })?;
        drop(ranks);
        let sources = (!is_undirected).then(|| targets.reversed()).transpose()?;
        let in_id_order = if self.total { Vec::new() } else { places(&names.in_id_order()) };
        let longest = self.max_length.unwrap_or(0).min(names.len() as u32);
        let sorted = Mutex::new(SortedLists::new(resources.budget / 4));
        let mut searches = workers::hire(|| {
            (
                Search::new([&targets, sources.as_ref().unwrap_or(&targets)], longest),
                BTreeMap::new(),
                Vec::new(),
            )
        });
        let meter = Mutex::new(resources.meter("searching", "nodes", Some(starts.into())));
        workers::in_turns(&mut searches, 0..starts, |(search, counts, cycle), start| {
            if start % 1024 == 0 {
                workers::lock(&meter)?.set(start.into())?;
            }
            search.each_cycle(start, |path| {
                // Without direction a cycle is met both ways round, and one edge is no cycle.
                if is_undirected && path[1] >= path[path.len() - 1] {
                    return Ok(());
                } else if self.total {
                    *counts.entry(path.len() as u64).or_insert(0) += 1;
                    return Ok(());
                }
                path.clone_into(cycle);
                turn_to_first(cycle, &in_id_order, is_undirected);
                workers::lock(&sorted)?.push(&names, cycle)
            })
        })?;
        drop(meter);
        let mut all = BTreeMap::new();
        searches
            .into_iter()
            .flat_map(|(_, counts, _)| counts)
            .for_each(|(length, count)| *all.entry(length).or_insert(0) += count);
        results.in_turn(&names, |add| {
            all.into_iter()
                .try_for_each(|(length, count)| add(&[length, count].map(Value::Count)))?;
            workers::lock(&sorted)?.drain(|cycle| add(&[Value::List(cycle)]))
        })
    }
}

impl Cycles {
    /// Renumbers the names by rank. Returns each old node's rank, and from how many ranks to search.
    fn rank(&self, graph: &mut EdgeList) -> Result<(Vec<Node>, Node)> {
        let mut degrees = vec![0_u32; graph.names.len()];
        graph.each_chunk(|edges| {
            for &end in edges.ends.as_flattened() {
                degrees[end as usize] = (degrees[end as usize] + 1).min(u32::MAX - 1);
            }
        })?;
        let through = graph.names.find_all(&self.through);
        through.iter().for_each(|&node| degrees[node as usize] = u32::MAX);
        // Ranks in the order of a long path would make its searches quadratic.
        let key = |node: Node| {
            (Reverse(degrees[node as usize]), id::hash(graph.names.name(node)) as u32, node)
        };
        let mut order: Vec<_> = graph.names.nodes().map(key).collect();
        order.sort_unstable();
        let order: Vec<Node> = order.into_iter().map(|(.., node)| node).collect();
        let starts = if through.is_empty() { order.len() } else { through.len() };
        Ok((graph.names.reorder(&order), starts as Node))
    }
}

/// Starts the cycle at its first id. Without direction, it then runs towards the lesser neighbour.
fn turn_to_first(cycle: &mut [Node], in_id_order: &[Node], is_undirected: bool) {
    let place = |cycle: &[Node], at: usize| in_id_order[cycle[at] as usize];
    cycle.rotate_left((0..cycle.len()).min_by_key(|&at| place(cycle, at)).unwrap_or(0));
    if is_undirected && place(cycle, 1) > place(cycle, cycle.len() - 1) {
        cycle[1..].reverse();
    }
}

const UNMEASURED: u32 = 0;
const ON_PATH: u32 = 1 << 31;

struct Search<'a> {
    lists: &'a Lists,
    targets: Reader<'a>,
    sources: Reader<'a>,
    longest: u32,
    /// Each node's hops back to the start, and whether it is on the path.
    marks: Vec<u32>,
    measured: Vec<Node>,
    path: Vec<Node>,
    /// How many edges of each node on the path have been tried.
    tried: Vec<u32>,
}

impl<'a> Search<'a> {
    fn new([lists, sources]: [&'a Lists; 2], longest: u32) -> Self {
        let (marks, (measured, path, tried)) = (vec![UNMEASURED; lists.len()], Default::default());
        Self {
            lists,
            targets: lists.reader(),
            sources: sources.reader(),
            longest,
            marks,
            measured,
            path,
            tried,
        }
    }

    /// Returns the least hops back that a node without a mark can have.
    fn measure(&mut self, start: Node) -> Result<u32> {
        // For short cycles it is quickest to meet in the middle. Long ones need all the pruning.
        let depth = if self.longest <= 6 { self.longest / 2 } else { self.longest - 1 };
        let Self { sources, marks, measured, path: level, .. } = self;
        measured.drain(..).for_each(|node| marks[node as usize] = UNMEASURED);
        level.splice(.., [start]);
        for hops in 1..=depth {
            let known = measured.len();
            sources.each_row(level.iter().copied(), |_, row| {
                for &source in row.targets.iter().filter(|&&source| source > start) {
                    if marks[source as usize] == UNMEASURED {
                        marks[source as usize] = hops;
                        measured.push(source);
                    }
                }
                Ok(())
            })?;
            if measured.len() == known {
                return Ok(ON_PATH);
            }
            measured[known..].clone_into(level);
        }
        Ok(depth + 1)
    }

    fn each_cycle(
        &mut self,
        start: Node,
        mut visit: impl FnMut(&[Node]) -> Result<()>,
    ) -> Result<()> {
        let far = self.measure(start)?;
        let Self { lists, targets, longest, marks, path, tried, .. } = self;
        // A list is in order, so the nodes of lower rank can be skipped at once.
        let first_edge =
            |reader: &mut Reader, node| reader.search(node, |target, _| target <= start);
        path.splice(.., [start]);
        tried.splice(.., [first_edge(targets, start)? as u32]);
        while let (Some(&node), Some(place)) = (path.last(), tried.last_mut()) {
            let (left, mut next) = (*longest - path.len() as u32, None);
            for &target in targets.targets_from(node, *place as usize)? {
                *place += 1;
                let hops =
                    if marks[target as usize] == UNMEASURED { far } else { marks[target as usize] };
                if hops <= left {
                    path.push(target);
                    if hops == 1 {
                        visit(path)?;
                    }
                    if left > 1 {
                        next = Some(target);
                        break;
                    }
                    path.pop();
                }
            }
            if let Some(target) = next {
                marks[target as usize] |= ON_PATH;
                tried.push(first_edge(targets, target)? as u32);
            } else if *place as usize == lists.degree(node) {
                scope::go_on()?;
                marks[node as usize] &= !ON_PATH;
                path.pop();
                tried.pop();
            }
        }
        Ok(())
    }
}
