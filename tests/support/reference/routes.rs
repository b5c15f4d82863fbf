//! Cycles, several shortest paths, arrival times and random walks.

use std::collections::BTreeMap;

use itertools::Itertools;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Graph, Id, Lists, lines, list, sorted};

/// Every path without a repeated node that begins with this one, and has at most so many nodes.
fn simple_paths<'a>(lists: &'a Lists, path: Vec<&'a Id>, most: usize) -> Vec<Vec<&'a Id>> {
    let next = lists[*path.last().unwrap()].iter();
    let next = next.filter(|node| path.len() < most && !path.contains(node));
    let longer = next.flat_map(|node| simple_paths(lists, [&path[..], &[node]].concat(), most));
    longer.chain([path.clone()]).collect()
}

impl Graph {
    pub fn cycles(&self, most: usize, undirected: bool, through: &[Id], total: bool) -> String {
        let lists = self.lists();
        let paths = self.nodes.iter().flat_map(|node| simple_paths(&lists, vec![node], most));
        let cycles = paths.filter(|path| {
            let (first, last) = (path[0], *path.last().unwrap());
            path.len() >= 2
                && lists[last].contains(first)
                && path.iter().all(|&node| node >= first)
                && (!undirected || path[1] < last)
                && (through.is_empty() || path.iter().any(|node| through.contains(node)))
        });
        if total {
            let counts = cycles.counts_by(|cycle| cycle.len()).into_iter().sorted();
            return lines(counts.map(|(length, count)| format!("{length}\t{count}")));
        }
        sorted(cycles.map(list))
    }

    /// Lists all simple paths, so the graph must be small. Sums of its weights must be exact.
    pub fn paths(&self, sources: &[Id], target: &Id, top: usize) -> String {
        let lists = self.lists();
        let pairs = self.edges.iter().map(|(a, b, weight)| ((a, b), *weight));
        let lightest = pairs.into_grouping_map().min_by(|_, a, b| a.total_cmp(b));
        let all = sources.iter().unique().flat_map(|from| simple_paths(&lists, vec![from], 99));
        let keyed = all.filter(|path| path.last() == Some(&target)).map(|path| {
            let hops = path.iter().copied().tuple_windows();
            let distance = hops.fold(0.0, |sum, hop| sum + lightest[&hop]);
            (distance, path.len(), path.into_iter().rev().collect_vec())
        });
        let best = keyed.sorted_by(|a, b| a.partial_cmp(b).unwrap()).take(top);
        lines(
            best.map(|(distance, _, back)| format!("{distance}\t{}", list(back.into_iter().rev()))),
        )
    }

    /// With the weights read as times.
    pub fn arrival(&self, sources: &[Id], after: Option<f64>, paths: bool, only: &[Id]) -> String {
        let earliest = self.edges.iter().map(|&(.., time)| time).fold(f64::INFINITY, f64::min);
        let mut times: BTreeMap<&Id, f64> =
            self.nodes.iter().map(|node| (node, f64::INFINITY)).collect();
        times.extend(sources.iter().map(|source| (source, after.unwrap_or(earliest))));
        for (a, b, time) in self.nodes.iter().flat_map(|_| &self.edges) {
            if times[a] <= *time && *time < times[b] {
                times.insert(b, *time);
            }
        }
        let firsts =
            self.edges.iter().filter(|(a, b, time)| times[a] <= *time && *time == times[b]);
        let firsts = Self { nodes: self.nodes.clone(), edges: firsts.cloned().collect() };
        let routes = firsts.unweighted().routes(sources, None);
        sorted(self.nodes.iter().filter(|&node| only.is_empty() || only.contains(node)).map(
            |node| {
                let (row, path) = (format!("{node}\t{}", times[node]), &routes[node].1);
                let hops = path.iter().skip(1).map(|node| times[node]).join(",");
                if paths { format!("{row}\t{}\t{hops}", list(path)) } else { row }
            },
        ))
    }

    /// With the hashes that the manual gives, and without node2vec's bias.
    pub fn walks(&self, count: u64, length: u64, seed: u64) -> String {
        let summed = self.summed();
        let rows = summed.edges.iter().filter(|edge| edge.2 > 0.0).into_group_map_by(|(a, ..)| a);
        sorted(self.nodes.iter().cartesian_product(0..count).map(|(start, number)| {
            let (seed, mut walk) = (xxh3_64_with_seed(start.0.as_bytes(), seed), vec![start]);
            for position in 1..length {
                let Some(row) = rows.get(walk.last().unwrap()) else { break };
                let bytes = [number, position, 0].map(u64::to_le_bytes).concat();
                let share = (xxh3_64_with_seed(&bytes, seed) >> 11) as f64 / 2_f64.powi(53);
                let mut left = share * row.iter().map(|edge| edge.2).sum::<f64>();
                let chosen = row.iter().find(|edge| {
                    left -= edge.2;
                    left < 0.0
                });
                walk.push(&chosen.unwrap().1);
            }
            list(walk)
        }))
    }
}
