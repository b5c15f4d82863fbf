//! Hubs and authorities, eigenvectors, betweenness and closeness.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Graph, Id, Lists, sorted};

type Scores<'a> = BTreeMap<&'a Id, f64>;

impl Graph {
    /// Stops after `rounds`, or at the tolerance.
    pub fn hits(&self, rounds: usize, tolerance: f64) -> String {
        let (out, into) = (self.lists(), self.reversed().lists());
        let summed = |lists: &Lists, scores: &Scores| -> Scores {
            let sum = |node: &Id| lists[node].iter().fold(0.0, |sum, other| sum + scores[other]);
            let all: f64 = self.nodes.iter().map(sum).sum();
            self.nodes
                .iter()
                .map(|node| (node, if all > 0.0 { sum(node) / all } else { 0.0 }))
                .collect()
        };
        let mut hubs: Scores =
            self.nodes.iter().map(|node| (node, 1.0 / self.nodes.len() as f64)).collect();
        let mut authorities = Scores::new();
        for _ in 0..rounds {
            authorities = summed(&into, &hubs);
            let old = std::mem::replace(&mut hubs, summed(&out, &authorities));
            if old.iter().map(|(node, hub)| (hubs[node] - hub).abs()).sum::<f64>() < tolerance {
                break;
            }
        }
        sorted(hubs.iter().map(|(node, hub)| format!("{node}\t{hub}\t{}", authorities[node])))
    }

    /// The nodes that `--samples` picks, as the manual says.
    pub fn sample(&self, count: usize, seed: u64) -> Vec<&Id> {
        let hash = |node: &&Id| xxhash_rust::xxh3::xxh3_128_with_seed(node.0.as_bytes(), seed);
        self.nodes.iter().sorted_by_key(hash).take(count).collect()
    }

    fn scaled(&self, sources: &[&Id], score: impl Fn(&Id, &Id) -> f64) -> String {
        let scale = self.nodes.len() as f64 / sources.len() as f64;
        sorted(self.nodes.iter().map(|node| {
            let others = sources.iter().filter(|&&source| source != node);
            format!("{node}\t{}", scale * others.fold(0.0, |sum, source| sum + score(source, node)))
        }))
    }

    /// The distance and the number of shortest paths between each two nodes that have a path. The
    /// weights must be above zero.
    fn all_pairs(&self) -> BTreeMap<(&Id, &Id), (f64, f64)> {
        let pairs = self.edges.iter().map(|(a, b, weight)| ((a, b), *weight));
        let lightest = pairs.into_grouping_map().min_by(|_, a, b| a.total_cmp(b));
        let mut paths = BTreeMap::new();
        for from in &self.nodes {
            let mut distances = BTreeMap::from([(from, 0.0)]);
            for (&(a, b), weight) in self.nodes.iter().flat_map(|_| &lightest) {
                if let Some(through) = distances.get(a).map(|distance| distance + weight) {
                    distances.insert(b, distances.get(b).map_or(through, |&old| through.min(old)));
                }
            }
            for (to, distance) in distances.into_iter().sorted_by(|a, b| a.1.total_cmp(&b.1)) {
                let counts = lightest.iter().filter_map(|(&(a, b), weight)| {
                    let &(earlier, count) = paths.get(&(from, a)).filter(|_| b == to)?;
                    (earlier + weight == distance).then_some::<f64>(count)
                });
                paths.insert((from, to), (distance, if to == from { 1.0 } else { counts.sum() }));
            }
        }
        paths
    }

    pub fn closeness(&self, sources: &[&Id]) -> String {
        let paths = self.all_pairs();
        self.scaled(sources, |from, to| paths.get(&(from, to)).map_or(0.0, |path| 1.0 / path.0))
    }

    /// By the definition: the paths from s to t through v are those to v times those from v.
    pub fn betweenness(&self, sources: &[&Id], undirected: bool) -> String {
        let paths = self.all_pairs();
        self.scaled(sources, |s, v| {
            let share = |t: &Id| {
                let [first, second, all] = [(s, v), (v, t), (s, t)].map(|pair| paths.get(&pair));
                (t != v && first?.0 + second?.0 == all?.0).then_some(first?.1 * second?.1 / all?.1)
            };
            self.nodes.iter().filter_map(share).sum::<f64>() / if undirected { 2.0 } else { 1.0 }
        })
    }

    /// By the rounds that the manual gives. Stops after `rounds`, or at the tolerance.
    pub fn eigenvector(&self, rounds: usize, tolerance: f64) -> String {
        let unit = |of: &dyn Fn(&Id) -> f64| -> Scores {
            let length = self.nodes.iter().map(|node| of(node).powi(2)).sum::<f64>().sqrt();
            self.nodes.iter().map(|node| (node, of(node) / length.max(1e-300))).collect()
        };
        let mut scores = unit(&|_| 1.0);
        for _ in 0..rounds {
            let received = unit(&|node| {
                let edges = self.edges.iter().filter(|(_, b, _)| b == node);
                edges.fold(0.0, |sum, (a, _, weight)| sum + weight * scores[a])
            });
            let next = unit(&|node| received[node] + scores[node] / 4.0);
            let old = std::mem::replace(&mut scores, next);
            if old.iter().map(|(node, old)| (scores[node] - old).abs()).sum::<f64>() < tolerance {
                break;
            }
        }
        sorted(scores.iter().map(|(node, score)| format!("{node}\t{score}")))
    }
}
