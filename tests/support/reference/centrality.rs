//! Hubs and authorities, betweenness and closeness.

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

    pub fn closeness(&self, sources: &[&Id]) -> String {
        let lists = self.lists();
        let hops: BTreeMap<_, _> =
            sources.iter().map(|&from| (from, Self::hops_from(&lists, from))).collect();
        self.scaled(sources, |source, node| {
            hops[source].get(node).map_or(0.0, |&hops| 1.0 / hops as f64)
        })
    }

    /// By the definition: the paths from s to t through v are those to v times those from v.
    pub fn betweenness(&self, sources: &[&Id], undirected: bool) -> String {
        let (out, into) = (self.lists(), self.reversed().lists());
        let mut paths: BTreeMap<(&Id, &Id), (usize, f64)> = BTreeMap::new();
        for from in &self.nodes {
            for (to, hops) in
                Self::hops_from(&out, from).into_iter().sorted_by_key(|&(_, hops)| hops)
            {
                let before = into[to].iter().filter_map(|last| paths.get(&(from, last)));
                let count =
                    before.filter(|(earlier, _)| earlier + 1 == hops).map(|(_, count)| count).sum();
                paths.insert((from, to), (hops, if hops == 0 { 1.0 } else { count }));
            }
        }
        self.scaled(sources, |s, v| {
            let share = |t: &Id| {
                let [first, second, all] = [(s, v), (v, t), (s, t)].map(|pair| paths.get(&pair));
                (t != v && first?.0 + second?.0 == all?.0).then_some(first?.1 * second?.1 / all?.1)
            };
            self.nodes.iter().filter_map(share).sum::<f64>() / if undirected { 2.0 } else { 1.0 }
        })
    }
}
