//! A first look at a graph, its parts, and the edges that hold it together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Graph, Id, key, lines, rounded, sorted};

/// The second field of each row, by the first.
fn values(rows: &str) -> BTreeMap<Id, Id> {
    let ids = |row: &str| row.split('\t').map(|id| Id(id.to_owned())).collect_tuple().unwrap();
    rows.lines().map(ids).collect()
}

fn number(Id(text): &Id) -> usize {
    text.parse().unwrap()
}

impl Graph {
    pub fn summary(&self, full: bool) -> String {
        let (out, into, friends) = (self.lists(), self.reversed().lists(), self.friends());
        let pairs = self.unweighted().edges;
        let proper = self.loopless().unweighted().edges;
        let share = |part: usize, whole: usize| rounded(part as f64 / whole.max(1) as f64);
        let widest = |lists: &super::Lists| lists.values().map(BTreeSet::len).max().unwrap_or(0);
        let groups = |rows: String| {
            let sizes = values(&rows).into_values().counts();
            [sizes.len(), sizes.into_values().max().unwrap_or(0)].map(|count| count as f64)
        };
        let is_isolated = |node: &&Id| out[node].is_empty() && into[node].is_empty();
        let mutual = proper.iter().filter(|(a, b, _)| out[b].contains(a)).count();
        let [components, largest] = groups(self.components());
        let mut rows = vec![
            ("nodes", self.nodes.len() as f64),
            ("edges", pairs.len() as f64),
            ("repeats", (self.edges.len() - pairs.len()) as f64),
            ("loops", (pairs.len() - proper.len()) as f64),
            ("isolated", self.nodes.iter().filter(is_isolated).count() as f64),
            ("reciprocity", share(mutual, proper.len())),
            ("max-out-degree", widest(&out) as f64),
            ("max-in-degree", widest(&into) as f64),
            ("components", components),
            ("largest-component", largest),
        ];
        if full {
            let [components, largest] = groups(self.strong_components());
            let triangles = self.all_triangles().len();
            let wedges = friends.values().map(|own| own.iter().combinations(2).count()).sum();
            rows.extend([
                ("strong-components", components),
                ("largest-strong-component", largest),
                ("triangles", triangles as f64),
                ("transitivity", share(3 * triangles, wedges)),
                ("max-core", values(&self.k_core()).values().map(number).max().unwrap_or(0) as f64),
            ]);
        }
        lines(rows.into_iter().map(|(measure, value)| format!("{measure}\t{value}")))
    }

    pub fn around(&self, centres: &[Id], hops: usize) -> BTreeSet<Id> {
        let lists = self.lists();
        let near = centres.iter().flat_map(|centre| Self::hops_from(&lists, centre));
        near.filter(|&(_, found)| found <= hops).map(|(node, _)| node.clone()).collect()
    }

    pub fn largest_component(&self) -> BTreeSet<Id> {
        let groups = values(&self.components()).into_iter().map(|(a, b)| (b, a)).into_group_map();
        let largest =
            groups.into_iter().min_by_key(|(label, all)| (Reverse(all.len()), label.clone()));
        largest.into_iter().flat_map(|(_, members)| members).collect()
    }

    pub fn core(&self, least: usize) -> BTreeSet<Id> {
        let cores = values(&self.k_core()).into_iter();
        cores.filter(|(_, core)| number(core) >= least).map(|(node, _)| node).collect()
    }

    /// One edge for each pair, with the sum of its weights.
    pub fn summed(&self) -> Self {
        let sums = self.edges.iter().map(|(a, b, weight)| ((a, b), *weight)).into_grouping_map();
        let edges = sums.sum().into_iter().sorted_by_key(|&(pair, _)| pair);
        let edges = edges.map(|((a, b), sum)| (a.clone(), b.clone(), sum)).collect();
        Self { nodes: self.nodes.clone(), edges }
    }

    pub fn subgraph(&self, picks: &[BTreeSet<Id>]) -> String {
        let is_picked = |node: &Id| picks.iter().all(|pick| pick.contains(node));
        let kept = self.edges.iter().filter(|(a, b, _)| is_picked(a) && is_picked(b));
        sorted(kept.map(|(a, b, weight)| format!("{}\t{}\t{weight}", key(a), key(b))))
    }

    /// Kruskal's method.
    pub fn spanning_forest(&self, maximum: bool, total: bool) -> String {
        let sign = if maximum { -1.0 } else { 1.0 };
        let edges = self.edges.iter().map(|(a, b, weight)| (sign * weight, a.min(b), a.max(b)));
        let mut trees: BTreeMap<&Id, &Id> = self.nodes.iter().zip(&self.nodes).collect();
        let mut forest = Vec::new();
        for (weight, a, b) in edges.sorted_by(|x, y| x.partial_cmp(y).unwrap()) {
            let (old, new) = (trees[a], trees[b]);
            forest.extend((old != new).then_some((a, b, sign * weight)));
            trees.values_mut().filter(|tree| **tree == old).for_each(|tree| *tree = new);
        }
        if total {
            return format!("weight\t{}\n", forest.iter().fold(0.0, |sum, edge| sum + edge.2));
        }
        sorted(forest.iter().map(|(a, b, weight)| format!("{a}\t{b}\t{weight}")))
    }

    /// Takes each edge or node away, and looks whether its neighbours still reach one another.
    pub fn bridges(&self, nodes_only: bool) -> String {
        let friends = self.friends();
        let without = |is_gone: &dyn Fn(&Id, &Id) -> bool| {
            let edges = self.edges.iter().filter(|(a, b, _)| !is_gone(a, b) && !is_gone(b, a));
            Self { nodes: self.nodes.clone(), edges: edges.cloned().collect() }.friends()
        };
        if nodes_only {
            let splits = |node: &&Id| {
                let rest = without(&|a, _| a == *node);
                let mut pairs = friends[node].iter().tuple_windows();
                pairs.any(|(a, b)| !Self::hops_from(&rest, a).contains_key(b))
            };
            return sorted(self.nodes.iter().filter(splits).map(Id::to_string));
        }
        let pairs = friends.iter().flat_map(|(a, own)| own.iter().map(move |b| (a, b)));
        let splits = |&(a, b): &(&Id, &Id)| {
            a < b && !Self::hops_from(&without(&|x, y| (x, y) == (a, b)), a).contains_key(b)
        };
        sorted(pairs.filter(splits).map(|(a, b)| format!("{a}\t{b}")))
    }

    /// With the strong components condensed.
    pub fn toposort(&self) -> String {
        let groups = values(&self.strong_components());
        let mut levels: BTreeMap<&Id, usize> = groups.values().map(|group| (group, 0)).collect();
        for _ in &self.nodes {
            for (a, b, _) in self.edges.iter().filter(|(a, b, _)| groups[a] != groups[b]) {
                levels.insert(&groups[b], levels[&groups[b]].max(levels[&groups[a]] + 1));
            }
        }
        let rows = self.nodes.iter().map(|node| (levels[&groups[node]], node)).sorted();
        lines(rows.map(|(level, node)| format!("{node}\t{level}")))
    }
}
