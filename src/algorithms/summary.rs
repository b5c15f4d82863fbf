//! `measure⇥value`: a first look at a graph.
//!
//! Each edge is kept in the list of one of its two ends, with a bit for its direction. So one set
//! of lists shows the repeats, the edges that run both ways, and the components.

use anyhow::Result;

use super::components::shared_forest;
use super::{About, Algorithm, EDGES, KCore, StrongComponents, Theme, Triangles, ask};
use crate::base::{Resources, workers};
use crate::graph::{Cost, Lists, Node, Repeats, Subject};
use crate::table::{Results, Schema, Value};

parameters! {
    /// Counts the nodes, edges and components of a graph, in the columns `measure` and `value`.
    pub struct Summary {
        /// Add the measures that take longer: strong components, triangles and cores.
        pub(crate) full: bool,
    }
}

impl Algorithm for Summary {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Take a first look: count the nodes, edges and components",
        input: EDGES,
        output: "measure<TAB>value",
        example: "edges.tsv --full",
    };

    fn schema(&self, _: bool) -> Schema {
        Schema::measures()
    }

    fn cost(&self) -> Cost {
        let counts = size_of::<Degrees>() * rayon::current_num_threads().min(MOST_COUNTERS);
        let cost = Cost::LISTS.working_with(counts + size_of::<[Node; 2]>());
        if !self.full {
            return cost;
        }
        let parts =
            [cost, StrongComponents::new().cost(), KCore::new().cost(), Triangles::new().cost()];
        parts.into_iter().fold(cost, Cost::max).with_copy(false)
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let mut measures = Measures::default();
        if self.full {
            let last = |row: &[Value]| if let [.., Value::Count(count)] = *row { count } else { 0 };
            ask::each_row(&StrongComponents::new().sizes(true), graph.clone(), resources, |row| {
                measures.strong_components.add(last(row));
            })?;
            ask::each_row(&KCore::new(), graph.clone(), resources, |row| {
                measures.max_core = measures.max_core.max(last(row));
            })?;
            ask::each_row(&Triangles::new().total(true), graph.clone(), resources, |row| {
                measures.triangles = last(row);
            })?;
        }
        let graph = graph.into_edge_list()?;
        measures.lines = graph.edges.len() as u64;
        // Nodes that came early are the busiest, so their counts stay in the cache.
        let (_, lists) = graph.into_lists(Repeats::DropUnsorted, |edges| {
            edges.change_ends(|[source, target]| {
                [source.max(target), source.min(target) << 1 | Node::from(source < target)]
            });
        })?;
        for degrees in Degrees::of(&lists)? {
            measures.add_node(degrees.0.map(u64::from));
        }
        let mut sizes = vec![0_u32; lists.len()];
        shared_forest::labels(&lists, |_, tagged| Some(tagged >> 1))?
            .iter()
            .for_each(|&label| sizes[label as usize] += 1);
        sizes
            .into_iter()
            .filter(|&size| size > 0)
            .for_each(|size| measures.components.add(size.into()));
        measures.rows(self.full).try_for_each(|(name, value)| results.measure(name, value))
    }
}

const MOST_COUNTERS: usize = 2;

/// A node's distinct targets and sources, the other nodes that are both, and whether it has a loop.
#[derive(Clone, Copy, Default)]
struct Degrees([u32; 4]);

impl Degrees {
    fn of(lists: &Lists) -> Result<Vec<Self>> {
        const NODES_A_TURN: usize = 4096;
        let counter = |_| {
            (
                lists.reader(),
                vec![Self::default(); lists.len()],
                vec![0_u64; lists.len().div_ceil(64)],
            )
        };
        let mut counters: Vec<_> =
            (0..rayon::current_num_threads().min(MOST_COUNTERS)).map(counter).collect();
        let turns = lists.nodes().step_by(NODES_A_TURN);
        workers::in_turns(&mut counters, turns, |(reader, all, seen), first| {
            reader.each_row((first..lists.nodes().end).take(NODES_A_TURN), |node, row| {
                let mut own = [0; 4];
                for &tagged in row.targets {
                    let (other, is_inward) = (tagged as usize >> 1, tagged & 1);
                    let is_mutual = (seen[other / 64] >> (other % 64) & 1) as u32;
                    seen[other / 64] |= 1 << (other % 64);
                    let is_loop = u32::from(other == node as usize);
                    Self::add(&mut all[other].0, [is_inward, 1 - is_inward, is_mutual, 0]);
                    Self::add(&mut own, [1 - is_inward, is_inward, is_mutual, is_loop]);
                }
                row.targets.iter().for_each(|&tagged| seen[tagged as usize / 128] = 0);
                Self::add(&mut all[node as usize].0, own);
                Ok(())
            })
        })?;
        let all = counters.into_iter().map(|(_, all, _)| all).reduce(|mut all, more| {
            all.iter_mut().zip(more).for_each(|(all, more)| Self::add(&mut all.0, more.0));
            all
        });
        Ok(all.unwrap_or_default())
    }

    #[inline]
    fn add(counts: &mut [u32; 4], more: [u32; 4]) {
        counts.iter_mut().zip(more).for_each(|(count, more)| *count += more);
    }
}

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sizes {
    count: u64,
    largest: u64,
}

impl Sizes {
    pub fn add(&mut self, size: u64) {
        *self = self.plus(Self { count: 1, largest: size });
    }

    fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, largest: self.largest.max(other.largest) }
    }
}

/// What is known of a graph, or of a part of it.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Measures {
    pub lines: u64,
    nodes: u64,
    edges: u64,
    loops: u64,
    isolated: u64,
    /// The edges whose reverse exists, apart from loops.
    mutual: u64,
    max_degrees: [u64; 2],
    /// The pairs of neighbours of each node.
    wedges: u128,
    pub components: Sizes,
    pub strong_components: Sizes,
    pub triangles: u64,
    pub max_core: u64,
}

impl Measures {
    /// Takes the node's [`Degrees`].
    pub fn add_node(&mut self, [out, into, mutual, loops]: [u64; 4]) {
        let neighbours = u128::from(out + into - mutual - 2 * loops);
        self.merge(&Self {
            nodes: 1,
            edges: out,
            loops,
            isolated: (out + into == 0).into(),
            mutual,
            max_degrees: [out, into],
            wedges: neighbours * neighbours.saturating_sub(1) / 2,
            ..Self::default()
        });
    }

    pub fn merge(&mut self, other: &Self) {
        *self = Self {
            lines: self.lines + other.lines,
            nodes: self.nodes + other.nodes,
            edges: self.edges + other.edges,
            loops: self.loops + other.loops,
            isolated: self.isolated + other.isolated,
            mutual: self.mutual + other.mutual,
            max_degrees: [0, 1].map(|side| self.max_degrees[side].max(other.max_degrees[side])),
            wedges: self.wedges + other.wedges,
            components: self.components.plus(other.components),
            strong_components: self.strong_components.plus(other.strong_components),
            triangles: self.triangles + other.triangles,
            max_core: self.max_core.max(other.max_core),
        };
    }

    pub fn rows(&self, is_full: bool) -> impl Iterator<Item = (&'static str, Value<'static>)> {
        let usual = [
            ("nodes", Value::Count(self.nodes)),
            ("edges", Value::Count(self.edges)),
            ("repeats", Value::Count(self.lines.saturating_sub(self.edges))),
            ("loops", Value::Count(self.loops)),
            ("isolated", Value::Count(self.isolated)),
            (
                "reciprocity",
                Value::Ratio(self.mutual.into(), self.edges.saturating_sub(self.loops).into()),
            ),
            ("max-out-degree", Value::Count(self.max_degrees[0])),
            ("max-in-degree", Value::Count(self.max_degrees[1])),
            ("components", Value::Count(self.components.count)),
            ("largest-component", Value::Count(self.components.largest)),
        ];
        let slow = [
            ("strong-components", Value::Count(self.strong_components.count)),
            ("largest-strong-component", Value::Count(self.strong_components.largest)),
            ("triangles", Value::Count(self.triangles)),
            ("transitivity", Value::Ratio(3 * u128::from(self.triangles), self.wedges)),
            ("max-core", Value::Count(self.max_core)),
        ];
        usual.into_iter().chain(slow.into_iter().filter(move |_| is_full))
    }
}
