//! Every job written plainly from its definition, sharing no code with the product.

mod centrality;
mod cutting;
mod likeness;
mod routes;
mod structure;

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Id(pub String);

impl Ord for Id {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |Id(text): &Id| {
            let is_integer = text.bytes().all(|byte| byte.is_ascii_digit())
                && (text == "0" || !text.starts_with('0'));
            (!is_integer, if is_integer { text.len() } else { 0 })
        };
        key(self).cmp(&key(other)).then(self.0.cmp(&other.0))
    }
}

impl PartialOrd for Id {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Id {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

pub fn quoted(Id(text): &Id) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// An id where it might be taken for a comment when it is read back.
fn key(id: &Id) -> String {
    if id.0.starts_with(['#', '%', '"']) { quoted(id) } else { id.0.clone() }
}

/// To the 10 digits that scores are printed with.
fn rounded(score: f64) -> f64 {
    format!("{score:.9e}").parse().unwrap()
}

fn list<'a>(ids: impl IntoIterator<Item = &'a Id>) -> String {
    ids.into_iter()
        .map(|id| if id.0.contains([',', '"']) { quoted(id) } else { id.0.clone() })
        .join(",")
}

fn lines(rows: impl IntoIterator<Item = String>) -> String {
    rows.into_iter().map(|row| row + "\n").collect()
}

fn sorted(rows: impl IntoIterator<Item = String>) -> String {
    lines(rows.into_iter().sorted())
}

type Lists = BTreeMap<Id, BTreeSet<Id>>;

#[derive(Clone, Default)]
pub struct Graph {
    pub nodes: BTreeSet<Id>,
    pub edges: Vec<(Id, Id, f64)>,
}

impl Graph {
    pub fn new(edges: Vec<(Id, Id, f64)>) -> Self {
        Self { nodes: edges.iter().flat_map(|(a, b, _)| [a.clone(), b.clone()]).collect(), edges }
    }

    pub fn reversed(&self) -> Self {
        Self {
            nodes: self.nodes.clone(),
            edges: self
                .edges
                .iter()
                .map(|(a, b, weight)| (b.clone(), a.clone(), *weight))
                .collect(),
        }
    }

    pub fn undirected(&self) -> Self {
        Self {
            nodes: self.nodes.clone(),
            edges: [self.edges.clone(), self.reversed().loopless().edges].concat(),
        }
    }

    pub fn unweighted(&self) -> Self {
        let distinct = self.edges.iter().map(|(a, b, _)| (a.clone(), b.clone())).unique();
        Self { nodes: self.nodes.clone(), edges: distinct.map(|(a, b)| (a, b, 1.0)).collect() }
    }

    pub fn at_least(&self, least: f64) -> Self {
        let edges = self.edges.iter().filter(|&&(.., weight)| weight >= least);
        Self { nodes: self.nodes.clone(), edges: edges.cloned().collect() }
    }

    fn loopless(&self) -> Self {
        Self {
            nodes: self.nodes.clone(),
            edges: self.edges.iter().filter(|(a, b, _)| a != b).cloned().collect(),
        }
    }

    fn lists(&self) -> Lists {
        let mut lists: Lists =
            self.nodes.iter().map(|node| (node.clone(), BTreeSet::new())).collect();
        for (a, b, _) in &self.edges {
            lists.get_mut(a).unwrap().insert(b.clone());
        }
        lists
    }

    fn friends(&self) -> Lists {
        self.undirected().loopless().lists()
    }

    pub fn adjacency(&self, chunk: usize) -> String {
        let rows = self
            .lists()
            .into_iter()
            .map(|(node, targets)| (key(&node), targets.into_iter().collect_vec()))
            .sorted();
        lines(rows.flat_map(|(key, targets)| {
            let chunks = if targets.is_empty() {
                vec![String::new()]
            } else {
                targets.chunks(chunk).map(list).collect()
            };
            chunks.into_iter().map(move |chunk| format!("{key}\t{chunk}"))
        }))
    }

    pub fn degrees(&self, undirected: bool, histogram: bool) -> String {
        let (out, into) = (
            if undirected { self.undirected().lists() } else { self.lists() },
            self.reversed().lists(),
        );
        let degrees = self
            .nodes
            .iter()
            .map(|node| (node, out[node].len(), if undirected { 0 } else { into[node].len() }));
        match (histogram, undirected) {
            (true, _) => lines(
                degrees
                    .map(|(_, out, into)| out + into)
                    .counts()
                    .into_iter()
                    .sorted()
                    .map(|(degree, nodes)| format!("{degree}\t{nodes}")),
            ),
            (_, true) => sorted(degrees.map(|(node, degree, _)| format!("{node}\t{degree}"))),
            _ => sorted(degrees.map(|(node, out, into)| format!("{node}\t{out}\t{into}"))),
        }
    }

    pub fn weighted_degrees(&self, undirected: bool) -> String {
        let sum = |graph: &Self, node: &Id| {
            graph
                .edges
                .iter()
                .filter(|(a, ..)| a == node)
                .fold(0.0, |sum, (.., weight)| sum + weight)
        };
        sorted(self.nodes.iter().map(|node| match undirected {
            true => format!("{node}\t{}", sum(&self.undirected(), node)),
            false => format!("{node}\t{}\t{}", sum(self, node), sum(&self.reversed(), node)),
        }))
    }

    pub fn max_weight(&self) -> String {
        let by_source = self.edges.iter().map(|(a, _, weight)| (a, *weight)).into_group_map();
        sorted(by_source.into_iter().map(|(node, weights)| {
            format!("{node}\t{}", weights.into_iter().fold(f64::MIN, f64::max))
        }))
    }

    fn hops_from<'a>(friends: &'a Lists, source: &'a Id) -> BTreeMap<&'a Id, usize> {
        let (mut hops, mut queue) =
            (BTreeMap::from([(source, 0)]), std::collections::VecDeque::from([source]));
        while let Some(node) = queue.pop_front() {
            for friend in &friends[node] {
                if !hops.contains_key(friend) {
                    hops.insert(friend, hops[node] + 1);
                    queue.push_back(friend);
                }
            }
        }
        hops
    }

    pub fn components(&self) -> String {
        let friends = self.friends();
        sorted(self.nodes.iter().map(|node| {
            format!("{node}\t{}", Self::hops_from(&friends, node).keys().min().unwrap())
        }))
    }

    pub fn diameter(&self) -> String {
        let friends = self.friends();
        format!(
            "diameter\t{}\n",
            self.nodes
                .iter()
                .flat_map(|node| Self::hops_from(&friends, node).into_values())
                .max()
                .unwrap_or(0)
        )
    }

    pub fn communities(&self, rounds: usize) -> String {
        let (out, into) = (self.loopless().lists(), self.loopless().reversed().lists());
        let mut labels: BTreeMap<&Id, &Id> = self.nodes.iter().map(|node| (node, node)).collect();
        for _ in 0..rounds {
            let next = |node: &Id| {
                let votes =
                    out[node].iter().chain(&into[node]).map(|neighbour| labels[neighbour]).counts();
                votes
                    .into_iter()
                    .min_by_key(|&(label, votes)| (Reverse(votes), label))
                    .map_or(labels[node], |(label, _)| label)
            };
            labels = self.nodes.iter().map(|node| (node, next(node))).collect();
        }
        sorted(labels.iter().map(|(node, label)| format!("{node}\t{label}")))
    }

    pub fn shortest_paths(
        &self,
        sources: &[Id],
        most_hops: Option<usize>,
        paths: bool,
        only: &[Id],
    ) -> String {
        let routes = self.routes(sources, most_hops).into_iter();
        sorted(routes.filter(|(node, _)| only.is_empty() || only.contains(node)).map(
            |(node, (distance, path))| {
                let row = format!("{node}\t{distance}");
                if paths { format!("{row}\t{}", list(&path)) } else { row }
            },
        ))
    }

    /// `exact[k][v]` is the distance by exactly k edges. Without a limit, only final distances count.
    fn routes(&self, sources: &[Id], most_hops: Option<usize>) -> BTreeMap<Id, (f64, Vec<Id>)> {
        let table = |is_allowed: &dyn Fn(&Id, f64) -> bool| {
            let mut exact: Vec<BTreeMap<&Id, f64>> =
                vec![sources.iter().map(|source| (source, 0.0)).collect()];
            for _ in 0..most_hops.unwrap_or(self.nodes.len()) {
                let mut next = BTreeMap::new();
                for (a, b, weight) in &self.edges {
                    if let Some(distance) = exact
                        .last()
                        .unwrap()
                        .get(a)
                        .map(|distance| distance + weight)
                        .filter(|&distance| is_allowed(b, distance))
                    {
                        next.entry(b)
                            .and_modify(|best: &mut f64| *best = best.min(distance))
                            .or_insert(distance);
                    }
                }
                exact.push(next);
            }
            exact
        };
        let all = table(&|_, _| true);
        let best: BTreeMap<&Id, f64> = self
            .nodes
            .iter()
            .map(|node| {
                (
                    node,
                    all.iter()
                        .filter_map(|row| row.get(node))
                        .copied()
                        .fold(f64::INFINITY, f64::min),
                )
            })
            .collect();
        let exact = if most_hops.is_some() {
            all.clone()
        } else {
            table(&|node, distance| distance == best[node])
        };
        BTreeMap::from_iter(self.nodes.iter().map(|node| {
            let mut path = Vec::new();
            if let Some(hops) = exact.iter().position(|row| row.get(node) == Some(&best[node])) {
                path.push(node);
                for k in (0..hops).rev() {
                    let end = *path.last().unwrap();
                    let leads_there = |(a, b, weight): &&(Id, Id, f64)| {
                        b == end
                            && exact[k]
                                .get(a)
                                .is_some_and(|distance| distance + weight == exact[k + 1][end])
                    };
                    path.push(
                        self.edges.iter().filter(leads_there).map(|(a, ..)| a).min().unwrap(),
                    );
                }
            }
            (node.clone(), (best[node], path.into_iter().rev().cloned().collect()))
        }))
    }

    /// Stops after `rounds`, or at the tolerance.
    pub fn pagerank(&self, damping: f64, rounds: usize, tolerance: f64, favoured: &[Id]) -> String {
        let receivers: BTreeSet<&Id> = if favoured.is_empty() {
            self.nodes.iter().collect()
        } else {
            favoured.iter().collect()
        };
        let outflow =
            self.edges.iter().map(|(a, _, weight)| (a, *weight)).into_grouping_map().sum();
        let is_sink = |node: &Id| outflow.get(node).is_none_or(|&total| total == 0.0);
        let mut ranks: BTreeMap<&Id, f64> =
            self.nodes.iter().map(|node| (node, 1.0 / self.nodes.len() as f64)).collect();
        for _ in 0..rounds {
            let sunk: f64 =
                ranks.iter().filter(|(node, _)| is_sink(node)).map(|(_, rank)| rank).sum();
            let jump = (1.0 - damping + damping * sunk) / receivers.len() as f64;
            let mut next: BTreeMap<&Id, f64> = self
                .nodes
                .iter()
                .map(|node| (node, if receivers.contains(node) { jump } else { 0.0 }))
                .collect();
            for (a, b, weight) in self.edges.iter().filter(|(a, ..)| !is_sink(a)) {
                *next.get_mut(b).unwrap() += damping * ranks[a] * weight / outflow[a];
            }
            let change: f64 = ranks.iter().map(|(node, rank)| (next[node] - rank).abs()).sum();
            ranks = next;
            if change < tolerance {
                break;
            }
        }
        sorted(ranks.iter().map(|(node, rank)| format!("{node}\t{rank}")))
    }

    /// For each node, the other nodes two hops away with their go-betweens.
    fn hops(&self, exclude_direct: bool) -> BTreeMap<Id, Lists> {
        let lists = self.loopless().lists();
        let ends = |a: &Id| {
            let mut ends = Lists::new();
            for b in &lists[a] {
                for c in
                    lists[b].iter().filter(|&c| c != a && !(exclude_direct && lists[a].contains(c)))
                {
                    ends.entry(c.clone()).or_default().insert(b.clone());
                }
            }
            ends
        };
        self.nodes.iter().map(|a| (a.clone(), ends(a))).collect()
    }

    pub fn two_hop(&self, count: bool, exclude_direct: bool) -> String {
        let row = |a: &Id, c: &Id, betweens: usize| {
            if count { format!("{a}\t{c}\t{betweens}") } else { format!("{a}\t{c}") }
        };
        sorted(
            self.hops(exclude_direct)
                .iter()
                .flat_map(|(a, ends)| ends.iter().map(|(c, betweens)| row(a, c, betweens.len()))),
        )
    }

    pub fn recommend(&self, top: usize, explain: bool) -> String {
        lines(self.hops(true).iter().sorted_by_key(|(user, _)| &user.0).flat_map(|(user, ends)| {
            let best = ends
                .iter()
                .sorted_by_key(|&(end, betweens)| (Reverse(betweens.len()), end))
                .take(top);
            if explain {
                best.map(|(end, betweens)| {
                    format!("{user}\t{end}\t{}\t{}", betweens.len(), list(betweens))
                })
                .collect()
            } else {
                vec![format!("{user}\t{}", list(best.map(|(end, _)| end)))]
            }
        }))
    }

    pub fn common_friends(&self) -> String {
        let friends = &self.friends();
        let pairs = friends
            .iter()
            .flat_map(|(a, others)| others.iter().filter(move |&b| a < b).map(move |b| (a, b)));
        sorted(
            pairs.map(|(a, b)| format!("{a}\t{b}\t{}", list(friends[a].intersection(&friends[b])))),
        )
    }

    fn all_triangles(&self) -> Vec<[&Id; 3]> {
        let friends = self.friends();
        let is_triangle = |[a, b, c]: &[&Id; 3]| {
            friends[a].contains(b) && friends[b].contains(c) && friends[a].contains(c)
        };
        self.nodes.iter().array_combinations().filter(is_triangle).collect()
    }

    pub fn triangles(&self, option: &str) -> String {
        let triangles = self.all_triangles();
        match option {
            "--total" => format!("triangles\t{}\n", triangles.len()),
            "--list" => sorted(triangles.iter().map(|corners| corners.iter().join("\t"))),
            _ => sorted(self.nodes.iter().map(|node| {
                format!(
                    "{node}\t{}",
                    triangles.iter().filter(|corners| corners.contains(&node)).count()
                )
            })),
        }
    }

    pub fn clustering(&self, directed: bool, average: bool) -> String {
        let friends = self.friends();
        let arcs = if directed { self.loopless().lists() } else { friends.clone() };
        let coefficient = |own: &BTreeSet<Id>| {
            let found: usize =
                own.iter().map(|friend| arcs[friend].intersection(own).count()).sum();
            if own.len() < 2 { 0.0 } else { found as f64 / (own.len() * (own.len() - 1)) as f64 }
        };
        if average {
            return format!(
                "average\t{}\n",
                friends.values().map(coefficient).sum::<f64>() / friends.len().max(1) as f64
            );
        }
        sorted(friends.iter().map(|(node, own)| format!("{node}\t{}", coefficient(own))))
    }

    /// With the edges read as from movie to actor.
    pub fn costars(&self) -> Self {
        let pairs = self.lists().into_values().flat_map(|cast| {
            cast.clone().into_iter().cartesian_product(cast.into_iter().collect_vec())
        });
        Self::new(pairs.map(|(a, b)| (a, b, 1.0)).collect()).loopless().unweighted()
    }

    pub fn triplets(&self) -> String {
        let casts = self.lists();
        sorted(
            casts
                .values()
                .flat_map(|cast| cast.iter().combinations(3))
                .map(|actors| actors.iter().join("\t"))
                .unique(),
        )
    }

    pub fn count_items(&self, only: &[Id]) -> String {
        let items =
            self.reversed().lists().into_iter().filter(|(item, keys)| {
                !keys.is_empty() && (only.is_empty() || only.contains(item))
            });
        sorted(items.map(|(item, keys)| format!("{item}\t{}", keys.len())))
    }

    pub fn top_purchases(&self, top: usize) -> String {
        let by_user = self.edges.iter().into_group_map_by(|(user, ..)| &user.0);
        lines(by_user.into_iter().sorted_by_key(|&(user, _)| user).flat_map(|(_, bought)| {
            let dearest =
                bought.into_iter().sorted_by(|a, b| b.2.total_cmp(&a.2).then(a.1.cmp(&b.1)));
            dearest
                .unique_by(|(_, product, _)| product)
                .take(top)
                .map(|(user, product, price)| format!("{user}\t{product}\t{price}"))
        }))
    }
}

pub fn dedup(text: &str) -> String {
    sorted(text.lines().map(str::to_owned).unique())
}

pub fn top_terms(text: &str, top: usize) -> String {
    let counts = text
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .counts();
    lines(
        counts
            .into_iter()
            .map(|(term, count)| (Reverse(count), term))
            .sorted()
            .take(top)
            .map(|(Reverse(count), term)| format!("{term}\t{count}")),
    )
}

/// The highest rows by what `score` makes of their printed numbers, ties in id order.
pub fn highest(rows: &str, top: usize, score: impl Fn(&[f64]) -> f64) -> String {
    let scored = rows.lines().map(|row| {
        let (node, numbers) = row.split_once('\t').unwrap();
        let numbers = numbers.split('\t').map(|number| number.parse().unwrap()).collect_vec();
        (score(&numbers), Id(node.to_owned()), row)
    });
    let best = scored.sorted_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    lines(best.take(top).map(|(.., row)| row.to_owned()))
}

/// `label⇥nodes` for `node⇥label` rows.
pub fn sizes(rows: &str) -> String {
    let counts = rows.lines().map(|row| row.split_once('\t').unwrap().1).counts();
    let rows: String = counts.iter().map(|(label, count)| format!("{label}\t{count}\n")).collect();
    highest(&rows, usize::MAX, |count| count[0])
}

/// The rows whose fields pass the test.
pub fn rows_where(rows: &str, test: impl Fn(&[&str]) -> bool) -> String {
    lines(rows.lines().filter(|row| test(&row.split('\t').collect_vec())).map(str::to_owned))
}
