//! `distance⇥list`: the shortest simple paths between two nodes (Yen, 1971; Lawler, 1972).
//!
//! Each path after the first leaves an earlier one at some node. One search backwards from the
//! target guides all the searches for such detours, so that each looks at few nodes.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use anyhow::Result;

use super::checks::{self, require};
use super::sssp::distance::Distance;
use super::sssp::stepping;
use super::{About, Algorithm, EDGES, Theme};
use crate::base::number::with_decimals;
use crate::base::{Error, Resources, scope};
use crate::graph::{Cost, Node, Reader, Repeats, Side, Subject, View, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Finds the shortest simple paths to a target, in the columns `distance` and `list`.
    pub struct Paths {
        /// Where the paths start; may be repeated.
        source: Vec<String> => "ID",
        /// Where they end.
        target: Option<String> => "ID",
        /// How many paths to give.
        top: usize = 1 => "K",
        /// Add up the weights instead of counting hops.
        weighted: bool,
        /// Round the distances to N decimals.
        digits: Option<u32> => "N",
    }
}

impl Algorithm for Paths {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Find the K shortest simple paths between two nodes",
        input: EDGES,
        output: "distance<TAB>list, shortest first",
        example: "roads.tsv --source home --target work --top 3 --weighted",
    };
    const IDS: Option<&str> = Some("source");

    fn check(&self) -> Result<(), Error> {
        require(!self.source.is_empty(), "`source` is needed, to say where the paths start")?;
        require(self.target.is_some(), "`target` is needed, to say where the paths end")?;
        checks::positive("top", self.top)
    }

    fn wants(&self) -> Wants {
        Wants::DIRECTED.weighted_if(self.weighted, Weights::NotNegative)
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        [checks::named("source", &self.source), checks::named("target", self.target.as_slice())]
            .concat()
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::real("distance"), Column::list("list")])
    }

    fn cost(&self) -> Cost {
        let lists = if self.weighted { Cost::LISTS.weighted() } else { Cost::LISTS };
        let search = size_of::<[Distance; 4]>() + size_of::<[Node; 6]>();
        lists.with_copy(self.weighted).working_with(search).in_one_task()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let graph = graph.in_id_order()?;
        let (names, sources) = graph.clone().view(View::new(Side::In, Repeats::Keep))?;
        let (starts, target) =
            (names.find_all(&self.source), names.find_all(self.target.as_slice())[0]);
        let guide = stepping::distances(&sources, vec![target], Distance::UNREACHED, resources)?;
        drop(sources);
        let repeats = if self.weighted { Repeats::Lightest } else { Repeats::Drop };
        let (_, lists) = graph.view(View::new(Side::Out, repeats))?;
        let search = Search {
            reader: lists.reader(),
            target,
            distances: vec![Distance::UNREACHED; guide.len()],
            before: vec![UNSEEN; guide.len()],
            guide,
            touched: Vec::new(),
        };
        let mut yen =
            Yen { search, starts, candidates: BTreeSet::new(), found: Vec::new(), held: 0 };
        results.in_turn(&names, |add| {
            yen.branch(&Path::default(), self.top)?;
            while let Some(path) = yen.candidates.pop_first() {
                let distance = with_decimals(path.distance.value(names.name(target))?, self.digits);
                let nodes = path.nodes();
                add(&[Value::Real(distance), Value::List(&nodes)])?;
                yen.found.push(nodes);
                if yen.found.len() == self.top {
                    break;
                }
                yen.branch(&path, self.top - yen.found.len())?;
                let most = resources.overflow_size().max(4 * size_of::<Node>() * names.len());
                if yen.held > most {
                    return Err(Error::too_large("the paths", 2 * yen.held).into());
                }
            }
            Ok(())
        })
    }
}

/// Paths sort by the rule of `sssp`: by distance, then by edges, then by their nodes from the end.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    distance: Distance,
    length: usize,
    backwards: Vec<Node>,
    /// How many of its first nodes are those of the path that it leaves.
    shared: usize,
}

impl Path {
    fn nodes(&self) -> Vec<Node> {
        self.backwards.iter().rev().copied().collect()
    }

    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&self.backwards[..])
    }
}

struct Yen<'a> {
    search: Search<'a>,
    starts: Vec<Node>,
    candidates: BTreeSet<Path>,
    found: Vec<Vec<Node>>,
    /// The bytes of both.
    held: usize,
}

impl Yen<'_> {
    /// Adds the best detour at each node of the path, and keeps the `wanted` best candidates.
    fn branch(&mut self, path: &Path, wanted: usize) -> Result<()> {
        let (nodes, mut distance) = (path.nodes(), Distance::ZERO);
        let mut alike: Vec<&Vec<Node>> = self.found.iter().collect();
        for at in 0..nodes.len().max(1) {
            scope::go_on()?;
            let mut steps: Vec<(Node, Distance)> = match at.checked_sub(1) {
                None => self.starts.iter().map(|&start| (start, Distance::ZERO)).collect(),
                Some(last) => {
                    self.search.before[nodes[last] as usize] = BLOCKED;
                    let edges = self.search.reader.row(nodes[last], std::iter::empty())?.edges();
                    edges.map(|(next, weight)| (next, distance.plus(weight))).collect()
                }
            };
            distance = steps
                .iter()
                .find(|step| Some(&step.0) == nodes.get(at))
                .map_or(distance, |step| step.1);
            if at >= path.shared {
                let taken: foldhash::HashSet<Node> = alike.iter().map(|other| other[at]).collect();
                steps.retain(|(next, _)| !taken.contains(next));
                let worst = self.candidates.last().filter(|_| self.candidates.len() == wanted);
                if let Some((distance, mut backwards)) = self
                    .search
                    .best(&steps, worst.map_or(Distance::UNREACHED, |path| path.distance))?
                {
                    backwards.extend(nodes[..at].iter().rev());
                    let path = Path { distance, length: backwards.len(), backwards, shared: at };
                    self.held += path.bytes();
                    self.candidates.insert(path);
                }
                if self.candidates.len() > wanted {
                    self.held -= self.candidates.pop_last().map_or(0, |path| path.bytes());
                }
            }
            alike.retain(|other| other.get(at) == nodes.get(at));
        }
        nodes.iter().for_each(|&node| self.search.before[node as usize] = UNSEEN);
        Ok(())
    }
}

const UNSEEN: Node = Node::MAX;
const BLOCKED: Node = Node::MAX - 1;
const FIRST: Node = Node::MAX - 2;

struct Search<'a> {
    reader: Reader<'a>,
    target: Node,
    /// Each node's distance to the target, if nothing is in the way.
    guide: Vec<Distance>,
    distances: Vec<Distance>,
    before: Vec<Node>,
    touched: Vec<Node>,
}

impl Search<'_> {
    /// The best path that starts with one of these steps, from its end. It may miss one beyond the bound.
    fn best(
        &mut self,
        steps: &[(Node, Distance)],
        bound: Distance,
    ) -> Result<Option<(Distance, Vec<Node>)>> {
        self.measure(steps, bound)?;
        let distance = self.distances[self.target as usize];
        let path = (distance != Distance::UNREACHED).then(|| self.trace(steps)).transpose()?;
        for node in self.touched.drain(..) {
            (self.distances[node as usize], self.before[node as usize]) =
                (Distance::UNREACHED, UNSEEN);
        }
        Ok(path.map(|path| (distance, path)))
    }

    /// Finds the distance of each node that may be on a best path, by A*.
    fn measure(&mut self, steps: &[(Node, Distance)], mut bound: Distance) -> Result<()> {
        // The guide was added up from the other end, so it may be rounded otherwise.
        let loosened = |bound: Distance| match bound {
            Distance::UNREACHED => bound,
            _ => Distance((f64::from_bits(bound.0) * (1.0 + 1e-8)).to_bits()),
        };
        let Self { reader, target, guide, distances, before, touched } = self;
        let mut heap = BinaryHeap::new();
        let mut offers = steps.to_vec();
        loop {
            for (node, distance) in offers.drain(..) {
                let rest = guide[node as usize];
                let whole = distance.plus(f64::from_bits(rest.0));
                let is_hopeless = rest == Distance::UNREACHED || whole > loosened(bound);
                if is_hopeless
                    || before[node as usize] == BLOCKED
                    || distance >= distances[node as usize]
                {
                    continue;
                }
                if std::mem::replace(&mut distances[node as usize], distance) == Distance::UNREACHED
                {
                    touched.push(node);
                }
                if node == *target {
                    bound = bound.min(distance);
                } else {
                    // Of equal hopes the farthest goes first, which reaches the target soonest.
                    heap.push((Reverse(whole), distance, node));
                }
            }
            let Some((_, distance, node)) =
                heap.pop().filter(|(Reverse(whole), ..)| *whole <= loosened(bound))
            else {
                return Ok(());
            };
            if distance == distances[node as usize] {
                let edges = reader.row(node, std::iter::empty())?.edges();
                offers.extend(edges.map(|(next, weight)| (next, distance.plus(weight))));
            }
        }
    }

    /// Follows the edges that lie on shortest paths, level by level, so that ties go as in `sssp`.
    fn trace(&mut self, steps: &[(Node, Distance)]) -> Result<Vec<Node>> {
        let Self { reader, target, distances, before, .. } = self;
        let firsts = steps.iter().filter(|&&(node, distance)| distances[node as usize] == distance);
        let (mut level, mut next): (Vec<Node>, _) =
            (firsts.map(|&(node, _)| node).collect(), Vec::new());
        level.iter().for_each(|&node| before[node as usize] = FIRST);
        while before[*target as usize] == UNSEEN && !level.is_empty() {
            level.sort_unstable();
            reader.each_row(level.iter().copied(), |node, row| {
                for (to, weight) in row.edges() {
                    let is_tight = distances[node as usize].plus(weight) == distances[to as usize];
                    if is_tight && before[to as usize] == UNSEEN {
                        before[to as usize] = node;
                        next.push(to);
                    }
                }
                Ok(())
            })?;
            level.clear();
            level.append(&mut next);
        }
        Ok(std::iter::successors(Some(*target), |&node| {
            Some(before[node as usize]).filter(|&node| node < FIRST)
        })
        .collect())
    }
}
