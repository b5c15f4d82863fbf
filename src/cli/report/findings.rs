//! Asks a graph all that its report shows.

use anyhow::Result;
use foldhash::HashMap;
use itertools::Itertools;

use crate::algorithms::{
    Communities, CommunityMethod, Components, Degrees, PageRank, Subgraph, Summary,
};
use crate::base::Resources;
use crate::graph::id;
use crate::library::Graph;
use crate::table::collected::Table;

pub struct Findings {
    pub summary: Vec<(String, f64)>,
    /// Each degree, and how many nodes have it.
    pub degrees: Vec<(u64, u64)>,
    /// Labels and sizes, largest first.
    pub components: Groups,
    pub communities: Groups,
    pub modularity: f64,
    /// Highest first.
    pub top: Vec<Ranked>,
    /// The pairs of top nodes that share an edge, by their places.
    pub links: Vec<[usize; 2]>,
}

pub struct Groups {
    pub count: usize,
    pub largest: Vec<(String, u64)>,
}

pub struct Ranked {
    pub id: String,
    pub rank: f64,
    /// Its community's label.
    pub community: String,
}

const GROUPS_SHOWN: usize = 10;

fn ids<'a>(table: &'a Table, column: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    table.ids(column).into_iter().flatten()
}

fn counts<'a>(table: &'a Table, column: &str) -> impl Iterator<Item = u64> + use<'a> {
    table.counts(column).into_iter().flatten().copied()
}

fn reals<'a>(table: &'a Table, column: &str) -> impl Iterator<Item = f64> + use<'a> {
    table.reals(column).into_iter().flatten().copied()
}

impl Groups {
    fn of<'a>(sizes: impl Iterator<Item = (&'a str, u64)>) -> Self {
        let sizes = sizes.sorted_by(|a, b| {
            b.1.cmp(&a.1).then_with(|| id::compare(a.0.as_bytes(), b.0.as_bytes()))
        });
        let count = sizes.len();
        Self {
            count,
            largest: sizes
                .take(GROUPS_SHOWN)
                .map(|(label, size)| (label.to_owned(), size))
                .collect(),
        }
    }
}

impl Findings {
    pub fn of(graph: &Graph, drawn: usize, resources: &Resources) -> Result<Self> {
        let summary = graph.run(&Summary::new(), resources)?;
        let degrees = graph.run(&Degrees::new().histogram(true), resources)?;
        let components = graph.run(&Components::new().sizes(true), resources)?;
        let components = Groups::of(ids(&components, "label").zip(counts(&components, "nodes")));
        let ranks = graph.top(drawn, &PageRank::new(), resources)?;
        let labels = graph.run(&Communities::new().method(CommunityMethod::Leiden), resources)?;

        let places: HashMap<&str, usize> = ids(&ranks, "node").zip(0..).collect();
        let members = ids(&labels, "node").zip(ids(&labels, "label"));
        let communities: HashMap<_, _> =
            members.filter(|(node, _)| places.contains_key(node)).collect();
        let top = ids(&ranks, "node").zip(reals(&ranks, "rank")).map(|(id, rank)| Ranked {
            id: id.to_owned(),
            rank,
            community: communities[id].to_owned(),
        });
        let mut links = std::collections::BTreeSet::new();
        let among_top = ids(&ranks, "node").fold(Subgraph::new(), Subgraph::only);
        graph.run_in_batches(&among_top, resources, |edges| {
            let ends = ids(&edges, "source")
                .zip(ids(&edges, "target"))
                .map(|(a, b)| (places[a], places[b]));
            links.extend(ends.filter(|(a, b)| a != b).map(|(a, b)| [a.min(b), a.max(b)]));
            Ok(())
        })?;
        Ok(Self {
            summary: ids(&summary, "measure")
                .map(str::to_owned)
                .zip(reals(&summary, "value"))
                .collect(),
            degrees: counts(&degrees, "degree").zip(counts(&degrees, "nodes")).collect(),
            components,
            communities: Groups::of(
                ids(&labels, "label")
                    .counts()
                    .into_iter()
                    .map(|(label, size)| (label, size as u64)),
            ),
            modularity: labels.figure("modularity").unwrap_or_default(),
            top: top.collect(),
            links: links.into_iter().collect(),
        })
    }
}
