//! Strong components, cores, and what makes communities good ones.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Graph, Id, sorted};

impl Graph {
    pub fn strong_components(&self) -> String {
        let (out, into) = (self.lists(), self.reversed().lists());
        sorted(self.nodes.iter().map(|node| {
            let (reached, reaching) = (Self::hops_from(&out, node), Self::hops_from(&into, node));
            format!(
                "{node}\t{}",
                reached.keys().find(|&other| reaching.contains_key(other)).unwrap()
            )
        }))
    }

    pub fn k_core(&self) -> String {
        let friends = self.friends();
        let (mut cores, mut left) = (BTreeMap::new(), self.nodes.clone());
        for k in 0..=self.nodes.len() {
            while let Some(weak) =
                left.iter().find(|&node| friends[node].intersection(&left).count() < k)
            {
                left.remove(&weak.clone());
            }
            cores.extend(left.iter().map(|node| (node.clone(), k)));
        }
        sorted(cores.iter().map(|(node, core)| format!("{node}\t{core}")))
    }

    /// Each link both ways, as the Louvain method sees it.
    pub fn links(&self, weighted: bool) -> Self {
        let links = self.loopless().undirected();
        if weighted { links } else { links.unweighted() }
    }

    /// Of links.
    pub fn modularity(&self, label: impl Fn(&Id) -> Id, resolution: f64) -> f64 {
        let all: f64 = self.edges.iter().map(|(.., weight)| weight).sum();
        let inner: f64 = self
            .edges
            .iter()
            .filter(|(a, b, _)| label(a) == label(b))
            .map(|(.., weight)| weight)
            .sum();
        let volumes =
            self.edges.iter().map(|(a, _, weight)| (label(a), *weight)).into_grouping_map().sum();
        inner / all
            - resolution * volumes.values().map(|volume| (volume / all).powi(2)).sum::<f64>()
    }

    /// The modularity that the textbook's Louvain method reaches on links, one move at a time.
    pub fn louvain(&self, resolution: f64) -> f64 {
        let all: f64 = self.edges.iter().map(|(.., weight)| weight).sum();
        let rows = self.edges.iter().into_group_map_by(|(a, ..)| a);
        let mut volumes: BTreeMap<&Id, f64> = rows
            .iter()
            .map(|(&node, row)| (node, row.iter().map(|(.., weight)| weight).sum()))
            .collect();
        let own = volumes.clone();
        let mut labels: BTreeMap<&Id, &Id> = own.keys().map(|&node| (node, node)).collect();
        loop {
            let before = labels.clone();
            for (&node, &volume) in &own {
                *volumes.get_mut(labels[node]).unwrap() -= volume;
                let gain = |label: &Id| {
                    let inside =
                        rows[node].iter().filter(|(_, b, _)| b != node && labels[b] == label);
                    inside.map(|(.., weight)| weight).sum::<f64>() / all
                        - resolution * volume * volumes[label] / all / all
                };
                let better =
                    |best, other| if gain(other) > gain(best) + 1e-12 { other } else { best };
                let best = rows[node].iter().map(|(_, b, _)| labels[b]).fold(labels[node], better);
                *volumes.get_mut(best).unwrap() += volume;
                labels.insert(node, best);
            }
            if labels == before {
                break;
            }
        }
        if labels.values().all_unique() {
            return self.modularity(Id::clone, resolution);
        }
        Self::new(
            self.edges
                .iter()
                .map(|(a, b, weight)| (labels[a].clone(), labels[b].clone(), *weight))
                .collect(),
        )
        .louvain(resolution)
    }

    /// Checks that each community of links is connected and named after its first id, and returns
    /// the modularity.
    #[track_caller]
    pub fn modularity_of_rows(&self, rows: &str, resolution: f64) -> f64 {
        let pairs = rows
            .lines()
            .map(|row| row.split('\t').map(|id| Id(id.to_owned())).collect_tuple().unwrap());
        let labels: BTreeMap<Id, Id> = pairs.collect();
        assert!(labels.keys().eq(&self.nodes) && rows.lines().is_sorted(), "{rows}");
        let inner = self.edges.iter().filter(|(a, b, _)| labels[a] == labels[b]).cloned().collect();
        let inner = Self { nodes: self.nodes.clone(), edges: inner }.lists();
        for (label, members) in labels.keys().into_group_map_by(|&node| &labels[node]) {
            let piece: BTreeSet<&Id> = Self::hops_from(&inner, label).into_keys().collect();
            assert!(
                piece.first() == Some(&label) && piece.into_iter().eq(members),
                "community {label}"
            );
        }
        self.modularity(|node| labels[node].clone(), resolution)
    }
}
