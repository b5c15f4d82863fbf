//! Similar nodes, and the items that they suggest.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Graph, Id, lines, rounded};

type Scored<'a> = Vec<(&'a Id, f64)>;

/// By their printed scores, ties in id order.
fn best(scored: Scored, top: usize) -> Scored {
    let order = |a: &(&Id, f64), b: &(&Id, f64)| {
        rounded(b.1).partial_cmp(&rounded(a.1)).unwrap().then(a.0.cmp(b.0))
    };
    scored.into_iter().sorted_by(order).take(top).collect()
}

fn rows<'a>(nodes: impl Iterator<Item = &'a Id>, of: impl Fn(&Id) -> Scored<'a>) -> String {
    lines(nodes.sorted_by_key(|node| &node.0).flat_map(|node| {
        let row = move |(other, score)| format!("{node}\t{other}\t{}", rounded(score));
        of(node).into_iter().map(row)
    }))
}

impl Graph {
    /// The weights of each node's targets, repeats added up.
    fn vectors(&self) -> BTreeMap<Id, BTreeMap<Id, f64>> {
        let mut vectors: BTreeMap<_, BTreeMap<_, _>> =
            self.nodes.iter().map(|node| (node.clone(), BTreeMap::new())).collect();
        for (a, b, weight) in self.summed().edges {
            vectors.get_mut(&a).unwrap().insert(b, weight);
        }
        vectors
    }

    /// Each node's score with every other that shares a target with it.
    fn likeness(&self, measure: &str, max_degree: usize) -> BTreeMap<&Id, Scored<'_>> {
        let (vectors, holders) = (self.vectors(), self.reversed().lists());
        let score = |a: &Id, b: &Id| {
            let (a, b) = (&vectors[a], &vectors[b]);
            let counts =
                |target: &&Id| b.contains_key(target) && holders[target].len() <= max_degree;
            let shared = a.keys().filter(counts).collect_vec();
            let [x, y, both] = [a.len(), b.len(), shared.len()].map(|count| count as f64);
            let length = |of: &BTreeMap<Id, f64>| of.values().map(|x| x * x).sum::<f64>().sqrt();
            let sum = |term: &dyn Fn(&Id) -> f64| shared.iter().map(|&id| term(id)).sum::<f64>();
            (both > 0.0).then(|| match measure {
                "jaccard" => both / (x + y - both),
                "overlap" => both / x.min(y),
                "common" => both,
                "adamic-adar" => sum(&|target| 1.0 / (holders[target].len() as f64).ln()),
                _ if length(a) * length(b) == 0.0 => 0.0,
                _ => sum(&|target| a[target] * b[target]) / length(a) / length(b),
            })
        };
        let scored = |a: &Id| {
            let others = self.nodes.iter().filter(|&b| b != a);
            others.filter_map(|b| Some((b, score(a, b)?))).collect()
        };
        self.nodes.iter().map(|node| (node, scored(node))).collect()
    }

    pub fn similar(&self, measure: &str, top: usize, max_degree: usize) -> String {
        let likeness = self.likeness(measure, max_degree);
        rows(self.nodes.iter(), |node| best(likeness[node].clone(), top))
    }

    pub fn suggest(&self, top: usize, neighbours: usize) -> String {
        let (ratings, items) = (self.vectors(), self.reversed().unweighted());
        let likeness = items.likeness("cosine", usize::MAX);
        rows(self.nodes.iter(), |user| {
            let terms = ratings[user].iter().flat_map(|(item, rating)| {
                let alike = best(likeness[item].clone(), neighbours).into_iter();
                alike.map(move |(other, cosine)| (other, rating * cosine))
            });
            let new = terms.filter(|(item, _)| !ratings[user].contains_key(item));
            best(new.into_grouping_map().sum().into_iter().collect(), top)
        })
    }
}
